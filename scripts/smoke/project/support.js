const { defineFixture } = require("minutest-jest");
const { spawn } = require("node:child_process");
const { once } = require("node:events");
const { appendFileSync } = require("node:fs");

async function startThroughShell() {
  const shell = spawn(`"${process.execPath}" server.js && echo`, { cwd: __dirname, shell: true });
  const url = `http://127.0.0.1:${parseInt(await once(shell.stdout, "data"))}`;
  appendFileSync(`${__dirname}/servers.log`, `${url}\n`);
  return { shell, url };
}

// Neither server is stopped here: one is forgotten, and of the other only the shell is killed.
const url = defineFixture(
  "url",
  async (t) => {
    const [forgotten, halfStopped] = [await startThroughShell(), await startThroughShell()];
    t.defer(() => halfStopped.shell.kill());
    t.defer(() => console.log("THE RUN FIXTURE HAS CLOSED"));
    return forgotten.url;
  },
  { scope: "run" },
);

exports.slot = defineFixture("slot", async (t) => ({ url: await url(t), id: process.env.JEST_WORKER_ID }), {
  scope: "worker",
});
