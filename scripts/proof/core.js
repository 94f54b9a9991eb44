/** The folders of lib/ that decide a test's result. */
const FOLDERS = ["core/builder", "core/cases", "core/lifecycle", "jest/file"];

/** The folders of __tests__/ that exercise them. */
const TESTS = [
  "core",
  "jest/file",
  "host",
  "tools/timings",
  "jest/setup/environments",
  "jest/scopes/building",
  "jest/scopes/surroundings",
];

module.exports = { FOLDERS, TESTS };
