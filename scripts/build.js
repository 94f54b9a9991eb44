const { spawnSync } = require("node:child_process");
const { createHash } = require("node:crypto");
const { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } = require("node:fs");
const path = require("node:path");

const root = path.join(__dirname, "..");
const dist = path.join(root, "dist");
const compiler = path.join(require.resolve("typescript7/package.json"), "..", "bin", "tsc");
// tsc leaves the output of deleted sources behind, and it would be packed.
rmSync(dist, { recursive: true, force: true });
const tsc = spawnSync(process.execPath, [compiler, "-p", root, ...process.argv.slice(2)], {
  stdio: "inherit",
});
process.exitCode = tsc.status ?? 1;
if (tsc.status === 0) {
  chmodSync(path.join(dist, "cli.js"), 0o755);
  // What this build has cached is keyed by its digest, so no other build reads it.
  const hash = createHash("sha1");
  for (const name of readdirSync(dist, { recursive: true }).sort())
    if (name.endsWith(".js")) hash.update(readFileSync(path.join(dist, name)));
  writeFileSync(path.join(dist, "build.json"), JSON.stringify(hash.digest("hex")));
}
