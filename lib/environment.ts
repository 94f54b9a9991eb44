export { FixtureEnvironment as default } from "./jest/setup/node-environment.js";
export { withFixtures } from "./jest/setup/with-fixtures.js";
