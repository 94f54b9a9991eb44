const { spawnSync } = require("node:child_process");
const { chmodSync, rmSync } = require("node:fs");
const path = require("node:path");

const root = path.join(__dirname, "..");
const compiler = path.join(require.resolve("typescript7/package.json"), "..", "bin", "tsc");
// tsc leaves the output of deleted sources behind, and it would be packed.
rmSync(path.join(root, "dist"), { recursive: true, force: true });
const tsc = spawnSync(process.execPath, [compiler, "-p", root, ...process.argv.slice(2)], {
  stdio: "inherit",
});
process.exitCode = tsc.status ?? 1;
if (tsc.status === 0) chmodSync(path.join(root, "dist", "migrate", "cli.js"), 0o755);
