const { Project } = require("../../support/project");

const docblock = (minutest) => `/** @jest-environment-options ${JSON.stringify({ minutest })} */`;
const SOURCE = `
  require("minutest-jest").rootContext("c", () => "the fixture", ({ property, test }) => {
    let runs = 0;
    property("counts", { n: require("minutest-jest/fast-check").nat() }, () => void runs++);
    test("reports", () => { throw new Error(runs + " runs"); });
  });
  test("is doubtful", async () => false);`;

/** The options as the file's results show them. */
function optionsSeen(fileOptions, config, args = []) {
  const testEnvironmentOptions = { minutest: { strict: true, propertyRuns: 2, showFixture: true } };
  const files = { "a.test.js": (fileOptions ? docblock(fileOptions) : "") + SOURCE };
  const run = new Project(files, { testEnvironmentOptions, transformIgnorePatterns: [".*"], ...config }).jest(
    ["--ci", ...args],
  );
  return {
    strict: run.statuses["is doubtful"] === "failed",
    propertyRuns: Number(/(\d+) runs/.exec(run.messages.reports)[1]),
    showFixture: run.messages.reports.includes("the fixture"),
  };
}

test.each([
  ["the preset", {}],
  ["the environment alone", { preset: undefined, testEnvironment: "minutest-jest/environment" }],
  ["the test runner alone", { preset: undefined, testRunner: "minutest-jest/runner" }],
  [
    "the test runner and the environment",
    { preset: undefined, testRunner: "minutest-jest/runner", testEnvironment: "minutest-jest/environment" },
  ],
  [
    "the environment and the runner",
    { preset: undefined, runner: "minutest-jest/scopes", testEnvironment: "minutest-jest/environment" },
  ],
])("a docblock's options are merged over the project's, with %s", (_, config) => {
  expect(optionsSeen({ showFixture: false }, config)).toEqual({
    strict: true,
    propertyRuns: 2,
    showFixture: false,
  });
});

test("the command line's options come between the config's and the docblock's", () => {
  const flag = `--testEnvironmentOptions=${JSON.stringify({ minutest: { propertyRuns: 3, showFixture: true } })}`;
  expect(optionsSeen({ showFixture: false }, {}, [flag])).toEqual({
    strict: true,
    propertyRuns: 3,
    showFixture: false,
  });
});

test.each([
  ["the preset", {}, []],
  ["the test runner alone", { preset: undefined, testRunner: "minutest-jest/runner" }, []],
  [
    "the test runner alone, on a worker",
    { preset: undefined, testRunner: "minutest-jest/runner", workerIdleMemoryLimit: "4GB" },
    ["--maxWorkers=2"],
  ],
])("the config's options survive a flag that has none of ours, with %s", (_, config, args) => {
  expect(optionsSeen(undefined, config, [...args, '--testEnvironmentOptions={"url":"x"}'])).toEqual({
    strict: true,
    propertyRuns: 2,
    showFixture: true,
  });
});
