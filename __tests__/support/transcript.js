const { rootContext } = require("minutest-jest");
const { runFile } = require("./project");

const FRAME = /^\s+at |^\s*>?\s*\d*\s\|/;

/** Without stack frames and code frames, whose form depends on the versions of Node and Jest. */
function indented(text) {
  const lines = text.split("\n").filter((line) => !FRAME.test(line));
  return lines
    .join("\n")
    .trim()
    .replace(/\n\s*\n/g, "\n\n")
    .replace(/^(?=.)/gm, "    ");
}

/** All that a run tells its user: each result with its whole message, the file's errors, our own lines, and the log. */
function transcriptOf({ dir, status, tests, report, output, log }) {
  const results = tests.flatMap((test) => [
    `${test.status}: ${test.fullName}`,
    ...test.failureMessages.map(indented),
  ]);
  const ofFiles = report.testResults
    .flatMap(({ message }) => message.split(/^ {2}● /m))
    .filter((section) => section.startsWith("Test suite failed to run"))
    .map((section) => indented(section.replace(/.*/, "").replace(/^ {4}/gm, "")));
  const printed = output.match(/^minutest-jest.*/gm) ?? [];
  return [
    ...results,
    ...ofFiles.flatMap((text) => ["file failed:", text]),
    ...printed,
    ...log.map((line) => `log: ${line}`),
    `exit code ${status}\n`,
  ]
    .join("\n")
    .replaceAll(dir, "<root>");
}

/** A test that runs `source`, and compares the transcript with `approved/<name>.txt` beside the test file. */
function testTranscript(title, name, source, options, args = []) {
  const config = options && { testEnvironmentOptions: { minutest: options } };
  rootContext(({ test }) =>
    test(title, (_, t) =>
      t.approve(`approved/${name}.txt`, transcriptOf(runFile(source, config, ["--ci", "--seed=1", ...args]))),
    ),
  );
}

module.exports = { testTranscript, transcriptOf };
