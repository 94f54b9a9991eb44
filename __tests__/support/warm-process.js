// Runs Jest's command line again and again in one process, which spares each run the loading of Jest.
// Usage: node warm-process.js <a file that can require jest> <folder of the two pipes>
const fs = require("node:fs");
const { createRequire } = require("node:module");
const path = require("node:path");

const [from, folder] = process.argv.slice(2);
const { run } = createRequire(from)("jest");
// It patches fs as it loads, which must not count as a mock that a test left behind.
createRequire(createRequire(createRequire(from).resolve("jest")).resolve("@jest/core"))("graceful-fs");
// Taken now, since a test may leave the module mocked.
const { readSync, writeSync } = fs;
const requests = fs.openSync(path.join(folder, "requests"), "r");
const replies = fs.openSync(path.join(folder, "replies"), "w");
const MOST_BYTES_OF_HEAP = 700 * 2 ** 20;

const functionsOf = (owner) =>
  Object.values(Object.getOwnPropertyDescriptors(owner))
    .map(({ value }) => value)
    .filter((value) => typeof value === "function");
const SHARED = ["fs", "path", "os", "timers", "child_process", "net"].map((name) => require(`node:${name}`));
const sharedFunctions = () => SHARED.flatMap(functionsOf);
const originals = new Set(sharedFunctions());

const reply = (status, isReusable) => writeSync(replies, JSON.stringify({ status, isReusable }));

/** Ends a run when a new process would have exited, with the code that it would have had. */
function finishRun(cwd, earlierListeners) {
  // Jest sets the exit code in a listener.
  const settingCode = process
    .listeners("exit")
    .filter((listener) => !earlierListeners.includes(listener) && String(listener).includes("exitCode"));
  for (const listener of settingCode) {
    process.off("exit", listener);
    listener();
  }

  // Jest's reporter wraps these.
  delete process.stdout.write;
  delete process.stderr.write;
  const isSpoilt = sharedFunctions().some((member) => !originals.has(member));
  if (isSpoilt || process.memoryUsage().heapUsed > MOST_BYTES_OF_HEAP) return;
  for (const file of Object.keys(require.cache)) if (file.startsWith(cwd)) delete require.cache[file];
  // This process outlives the run that measures coverage, so what it wrote on exit would come too late.
  if (process.env.NODE_V8_COVERAGE) require("node:v8").takeCoverage();
  reply(process.exitCode ?? 0, true);
  process.exitCode = undefined;
  startRun();
}

function startRun() {
  const buffer = Buffer.alloc(2 ** 16);
  const length = readSync(requests, buffer);
  // The worker has gone, and the workspace is being removed, so nothing may be saved in it.
  if (length === 0) return process.removeAllListeners("exit").exit();
  const { cwd, env, args } = JSON.parse(buffer.toString("utf8", 0, length));
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env);
  process.chdir(cwd);
  process.argv.splice(2, Infinity, ...args);
  // As Jest's own executable does.
  process.env.NODE_ENV ??= "test";
  const listeners = process.listeners("exit");
  process.once("beforeExit", () => finishRun(cwd, listeners));
  // Jest's warning that it has not exited would come in the middle of the next run.
  setImmediate(() => run([...args, "--openHandlesTimeout=0"]));
}

process.setMaxListeners(0);
process.on("exit", (code) => {
  try {
    reply(process.exitCode ?? code, false);
  } catch {
    // Nobody waits for a reply.
  }
});
startRun();
