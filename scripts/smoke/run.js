// Packs the package, installs it in a new project, and tries each feature once. It runs on any system.
// Usage: npm run test:smoke -- [version of Jest]
const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { copyProject, npm, pack } = require("./install");

const scratch = fs.realpathSync.native(fs.mkdtempSync(path.join(os.tmpdir(), "minutest-smoke-")));
try {
  const project = copyProject(scratch, pack(scratch), { jest: process.argv[2] });
  npm(project, "install", "--ignore-scripts");
  process.exitCode =
    spawnSync(process.execPath, ["check.js"], { cwd: project, stdio: "inherit" }).status ?? 1;
} finally {
  fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 10 });
}
