const { createWorkspace } = require("../../scripts/workspace");

/** Makes the folder that inline projects live in, unless the matrix has supplied a real installation. */
module.exports = function setUpWorkspace() {
  process.env.MINUTEST_WORKSPACE ??= globalThis.temporaryWorkspace = createWorkspace();
};
