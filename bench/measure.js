const { spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const path = require("node:path");

/** Records the peak resident memory of a process and its descendants. Linux only. */
function samplePeaks(pid, peaks) {
  try {
    const peak = /VmHWM:\s+(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, "utf8"));
    if (peak) peaks.set(pid, Number(peak[1]) / 1024);
    for (const child of fs.readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").match(/\d+/g) ?? []) {
      samplePeaks(Number(child), peaks);
    }
  } catch {
    // It has exited.
  }
}

/** Runs a whole process. Its memory is the sum of the peaks of every process that it involved. */
async function measure(directory, { args, proof, prepare, exitCode = 0 }) {
  prepare?.(directory);
  const logFile = path.join(directory, "..", "output.log");
  const log = fs.openSync(logFile, "w");
  const env = { PATH: process.env.PATH, HOME: process.env.HOME, NO_COLOR: "1", CI: "true" };
  const start = performance.now();
  const child = spawn(process.execPath, args, { cwd: directory, env, stdio: ["ignore", log, log] });
  const peaks = new Map();
  const sampler = setInterval(() => samplePeaks(child.pid, peaks), 10);
  const [status] = await once(child, "exit");
  const seconds = (performance.now() - start) / 1000;
  clearInterval(sampler);
  fs.closeSync(log);
  const output = fs.readFileSync(logFile, "utf8").slice(-3000);
  if (status !== exitCode || !output.includes(proof))
    throw new Error(`A run did not end with "${proof}":\n${output}`);
  return { seconds, megabytes: peaks.size > 0 ? [...peaks.values()].reduce((a, b) => a + b) : NaN };
}

module.exports = { measure };
