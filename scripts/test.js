// Builds once, then runs the linters and the package's checks beside Jest. Any arguments go to Jest.
const { spawn } = require("node:child_process");
const { once } = require("node:events");
const path = require("node:path");

const root = path.join(__dirname, "..");

/** Resolves to whether it passed. A quiet command's output is shown only if it fails. */
async function passes(command, args, { isQuiet = false } = {}) {
  const stdio = isQuiet ? ["ignore", "pipe", "pipe"] : "inherit";
  const child = spawn(command, args, { cwd: root, stdio });
  const chunks = [];
  for (const stream of [child.stdout, child.stderr]) stream?.on("data", (chunk) => chunks.push(chunk));
  const [code] = await once(child, "close");
  if (code !== 0) process.stderr.write(Buffer.concat(chunks));
  return code === 0;
}

const npmRun = (script) =>
  passes(process.execPath, [process.env.npm_execpath, "run", script, "--ignore-scripts"], { isQuiet: true });

async function main() {
  if (!(await passes(process.execPath, [require.resolve("./build")]))) return false;
  // Packing would build again, under the tests' feet, so it comes first. The examples' database starts sooner unoptimised.
  const isPackageSound = await npmRun("check:package");
  const jest = ["--liftoff-only", require.resolve("jest/bin/jest"), "--ci", ...process.argv.slice(2)];
  const [isTidy, isGreen] = await Promise.all([npmRun("lint"), passes(process.execPath, jest)]);
  console.log(`Package: ${isPackageSound ? "passed" : "FAILED"}. Linters: ${isTidy ? "passed" : "FAILED"}.`);
  return isPackageSound && isTidy && isGreen;
}

main().then((passed) => (process.exitCode = passed ? 0 : 1));
