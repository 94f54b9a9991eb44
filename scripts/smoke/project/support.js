const { defineFixture } = require("minutest-jest");
const { spawn } = require("node:child_process");
const { once } = require("node:events");
const { appendFileSync, writeFileSync } = require("node:fs");

async function startThroughShell() {
  const shell = spawn(`"${process.execPath}" server.js && echo`, { cwd: __dirname, shell: true });
  const url = `http://127.0.0.1:${parseInt(await once(shell.stdout, "data"))}`;
  appendFileSync(`${__dirname}/servers.log`, `${url}\n`);
  return { shell, url };
}

// No server is stopped here. One is forgotten, of another only the shell is killed, and the third is meant to stay.
const url = defineFixture(
  "url",
  async (t) => {
    const [forgotten, halfStopped] = [await startThroughShell(), await startThroughShell()];
    const daemon = spawn(process.execPath, ["server.js"], {
      cwd: __dirname,
      detached: true,
      stdio: "ignore",
    });
    writeFileSync(`${__dirname}/daemon.log`, String(daemon.pid));
    t.defer(() => halfStopped.shell.kill());
    t.defer(() => console.log("THE RUN FIXTURE HAS CLOSED"));
    return forgotten.url;
  },
  { scope: "run" },
);

exports.slot = defineFixture("slot", async (t) => ({ url: await url(t), id: process.env.JEST_WORKER_ID }), {
  scope: "worker",
});
