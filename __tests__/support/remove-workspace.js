const fs = require("node:fs");

module.exports = function removeWorkspace() {
  if (!globalThis.temporaryWorkspace) return;
  fs.rmSync(globalThis.temporaryWorkspace, { recursive: true, force: true });
  delete process.env.MINUTEST_WORKSPACE;
};
