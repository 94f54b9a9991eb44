const { execFileSync, spawn } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");

const LIMIT_MS = 120_000;
const PAUSE = new Int32Array(new SharedArrayBuffer(4));

/** A process that has Jest loaded, and runs one project after another. Named pipes let a test wait without `await`. */
class WarmJest {
  isReusable = true;
  #bytesRead = 0;

  constructor(node, workspace, env) {
    const folder = fs.mkdtempSync(path.join(workspace, "warm-"));
    const [requests, replies] = ["requests", "replies"].map((name) => path.join(folder, name));
    execFileSync("mkfifo", [requests, replies]);
    this.outputFile = path.join(folder, "output");
    const output = fs.openSync(this.outputFile, "a");
    const args = [require.resolve("./warm-process"), path.join(workspace, "a.js"), folder];
    this.process = spawn(node, args, { cwd: workspace, env, stdio: ["ignore", output, output] });
    this.process.unref();
    fs.closeSync(output);
    this.replies = fs.openSync(replies, fs.constants.O_RDWR | fs.constants.O_NONBLOCK);
    this.requests = fs.openSync(requests, "w");
  }

  run(cwd, env, args) {
    fs.writeSync(this.requests, JSON.stringify({ cwd, env, args }));
    const { status, isReusable } = this.#awaitReply();
    this.isReusable = isReusable;
    if (!isReusable) this.#awaitExit();
    const output = fs.readFileSync(this.outputFile).subarray(this.#bytesRead);
    this.#bytesRead += output.length;
    return { status, output: String(output) };
  }

  /** It saves its code cache after its last reply. Writing to a pipe fails once the reader has gone. */
  #awaitExit() {
    try {
      for (;;) {
        fs.writeSync(this.requests, " ");
        Atomics.wait(PAUSE, 0, 0, 5);
      }
    } catch (error) {
      if (error.code !== "EPIPE") throw error;
    } finally {
      [this.requests, this.replies].forEach((pipe) => fs.closeSync(pipe));
    }
  }

  #awaitReply() {
    const buffer = Buffer.alloc(256);
    for (const deadline = Date.now() + LIMIT_MS; Date.now() < deadline; Atomics.wait(PAUSE, 0, 0, 5)) {
      try {
        return JSON.parse(buffer.toString("utf8", 0, fs.readSync(this.replies, buffer)));
      } catch (error) {
        if (error.code !== "EAGAIN") throw error;
      }
    }
    this.process.kill("SIGKILL");
    return { status: null, isReusable: false };
  }
}

let current;

/** Runs Jest in this worker's warm process, which ends when the worker closes its pipe. */
function runWarm(node, workspace, { cwd, env }, args) {
  if (!current?.isReusable) current = new WarmJest(node, workspace, env);
  return current.run(cwd, env, args);
}

module.exports = { runWarm };
