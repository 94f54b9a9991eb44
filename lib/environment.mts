export { FixtureEnvironment as default } from "./jest/node-environment.js";
export { withFixtures } from "./jest/with-fixtures.js";
