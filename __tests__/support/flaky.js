const { HEADER, Project, installed } = require("./project");

const CLI = installed("minutest-jest", "dist", "cli.js");

/** Each of `tests` is the source of a test file, by its name without `.test.js`. */
function flakyProject(tests, config, files) {
  const sources = Object.entries(tests).map(([name, source]) => [`${name}.test.js`, HEADER + source]);
  return new Project(
    { ...Object.fromEntries(sources), ...files },
    { transformIgnorePatterns: [".*"], ...config },
  );
}

const flaky = (project, ...args) => project.node([CLI, "flaky", ...args]);

/** The findings, by the test's full name. */
function findingsOf(project, ...args) {
  const { status, stdout, output } = flaky(project, "--json", ...args);
  expect(status === 2 ? output : "").toBe("");
  return Object.fromEntries(JSON.parse(stdout).findings.map(({ test, ...finding }) => [test, finding]));
}

module.exports = { CLI, findingsOf, flaky, flakyProject };
