const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");

const root = path.join(__dirname, "..");

/** Makes a temporary folder whose node_modules holds the built package as installed, beside our own dependencies. */
function createWorkspace() {
  const workspace = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "minutest-")));
  const modules = path.join(workspace, "node_modules");
  for (const name of ["package.json", ...require("../package.json").files]) {
    fs.cpSync(path.join(root, name), path.join(modules, "minutest-jest", name), { recursive: true });
  }
  for (const name of fs
    .readdirSync(path.join(root, "node_modules"))
    .filter((each) => !each.startsWith("."))) {
    fs.symlinkSync(path.join(root, "node_modules", name), path.join(modules, name), "junction");
  }
  return workspace;
}

module.exports = { createWorkspace };
