// Node would give an ES module the whole of module.exports as the default.
import commonJs from "./environment.js";

export const withFixtures: typeof commonJs.withFixtures = commonJs.withFixtures;
export default commonJs.default;
