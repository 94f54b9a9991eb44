module.exports = {
  preset: "minutest-jest",
  roots: ["<rootDir>/__tests__", "<rootDir>/examples"],
  testMatch: ["**/*.test.[jt]s?(x)"],
  transform: {
    "^.+\\.tsx?$": [
      "minutest-jest/typescript",
      { compiler: "typescript7", tsconfig: "examples/tsconfig.json" },
    ],
  },
  // Installed, the package would be in node_modules, which Jest leaves as it is. The tests are plain CommonJS.
  transformIgnorePatterns: ["/node_modules/", "<rootDir>/dist/", "\\.js$"],
  testEnvironment: "<rootDir>/__tests__/support/environment.js",
  globalSetup: "<rootDir>/__tests__/support/set-up-workspace.js",
  globalTeardown: "<rootDir>/__tests__/support/remove-workspace.js",
  testSequencer: "<rootDir>/__tests__/support/slowest-first.js",
  // Many tests wait for a time limit to pass.
  maxWorkers: require("node:os").availableParallelism() + 1,
  testTimeout: 60_000,
};
