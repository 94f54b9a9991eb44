export { FixtureEnvironment as default } from "./setup/node-environment.js";
export { withFixtures } from "./setup/with-fixtures.js";
