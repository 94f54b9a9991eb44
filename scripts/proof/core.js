/** The folders of lib/ that decide a test's result. */
const FOLDERS = ["builder", "cases", "lifecycle", "jest"];

/** The folders of __tests__/ that exercise them. */
const TESTS = [
  ...FOLDERS,
  "diagnostics",
  "host",
  "timings",
  "setup/environments",
  "scopes/building",
  "scopes/surroundings",
];

module.exports = { FOLDERS, TESTS };
