module.exports = {
  preset: "minutest-jest",
  roots: ["<rootDir>/__tests__", "<rootDir>/examples"],
  testMatch: ["**/*.test.[jt]s?(x)"],
  transform: { "^.+\\.tsx?$": ["ts-jest", { tsconfig: "<rootDir>/examples/tsconfig.json" }] },
  // Installed, the package would be in node_modules, which Jest leaves as it is.
  transformIgnorePatterns: ["/node_modules/", "<rootDir>/dist/"],
  globalSetup: "<rootDir>/__tests__/support/set-up-workspace.js",
  globalTeardown: "<rootDir>/__tests__/support/remove-workspace.js",
  testSequencer: "<rootDir>/__tests__/support/slowest-first.js",
  // Many tests wait for a time limit to pass.
  maxWorkers: require("node:os").availableParallelism() + 1,
  testTimeout: 60_000,
};
