const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");

const root = path.join(__dirname, "..");

function packagesIn(modules) {
  const names = fs.readdirSync(modules).filter((name) => !name.startsWith("."));
  const inScope = (scope) => fs.readdirSync(path.join(modules, scope)).map((name) => `${scope}/${name}`);
  return names.flatMap((name) => (name.startsWith("@") ? inScope(name) : name));
}

/** Makes a temporary folder whose node_modules holds the built package as installed, beside our own dependencies. */
function createWorkspace({ extraPackages = [], built = root } = {}) {
  const workspace = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "minutest-")));
  const modules = path.join(workspace, "node_modules");
  const manifest = require(path.join(built, "package.json"));
  for (const name of ["package.json", ...manifest.files]) {
    fs.cpSync(path.join(built, name), path.join(modules, "minutest-jest", name), { recursive: true });
  }
  const link = (folder, names) => {
    for (const name of names.filter((each) => !fs.existsSync(path.join(modules, each)))) {
      fs.mkdirSync(path.dirname(path.join(modules, name)), { recursive: true });
      fs.symlinkSync(path.join(folder, "node_modules", name), path.join(modules, name), "junction");
    }
  };
  // A peer may bring another version of one of ours.
  link(built, Object.keys(manifest.dependencies));
  for (const folder of [...extraPackages, root]) link(folder, packagesIn(path.join(folder, "node_modules")));
  return workspace;
}

module.exports = { createWorkspace };
