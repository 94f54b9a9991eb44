const { default: Environment } = require("minutest-jest/environment");
const { runWarm } = require("./warm-jest");

/** Lends each test file its worker's warm Jest. A module in the sandbox would start a new one for each file. */
module.exports = class extends Environment {
  constructor(config, context) {
    super(config, context);
    // scripts/proof/mutants.mjs learns from this which test file reaches which code.
    process.env.MINUTEST_TEST_FILE = this.global.process.env.MINUTEST_TEST_FILE = context.testPath;
    Object.defineProperty(this.global, "runWarm", { get: () => runWarm });
    // Outside the sandbox, code that works hard runs about twice as fast, and V8 counts its coverage.
    Object.defineProperty(this.global, "requireOutside", { get: () => require });
    Object.defineProperty(this.global, "requireBuilt", {
      get: () => (file) => require(`../../dist/${file}`),
    });
  }
};
