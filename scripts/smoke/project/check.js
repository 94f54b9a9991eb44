// Tries each feature once, as a user would. It runs in a copy of this folder that has the package installed.
const assert = require("node:assert/strict");
const { spawnSync } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const { connect } = require("node:net");
const path = require("node:path");
const { setTimeout: sleep } = require("node:timers/promises");

const manifest = require.resolve("minutest-jest/package.json");
const CLI = path.join(manifest, "..", require(manifest).bin["minutest-jest"]);
const JEST = require.resolve("jest/bin/jest");
// An editor on Windows may spell the drive in lower case.
const cwd = __dirname.replace(/^[A-Z]:/, (drive) => drive.toLowerCase());
const read = (name) => fs.readFileSync(path.join(cwd, name), "utf8");

function run(status, ...args) {
  const log = path.join(cwd, "output.log");
  const output = fs.openSync(log, "w");
  const env = { ...process.env, FORCE_COLOR: "0" };
  const result = spawnSync(process.execPath, args, {
    cwd,
    env,
    stdio: ["ignore", output, output],
    timeout: 300_000,
  });
  fs.closeSync(output);
  assert.equal(result.status, status, `${args.join(" ")}\n${read("output.log")}`);
  return read("output.log");
}

async function isListening(url) {
  const connection = connect(new URL(url).port, "127.0.0.1");
  const isUp = await once(connection, "connect").then(Boolean, ({ code }) => code !== "ECONNREFUSED");
  connection.destroy();
  return isUp;
}

const CHECKS = {
  "--version"() {
    assert.equal(run(0, CLI, "--version").trim(), require(manifest).version);
  },
  init() {
    assert.match(run(0, CLI, "init"), /Now run your tests/);
    assert.match(run(0, CLI, "init"), /is set up already/);
  },
  "old and new tests, on two workers"() {
    const output = run(
      0,
      JEST,
      "--ci=false",
      "--maxWorkers=2",
      "--reporters=default",
      "--reporters=minutest-jest/timings",
    );
    assert.match(output, /THE RUN FIXTURE HAS CLOSED/);
    assert.match(output, /^.*\burl\b.*\brun\b/m);
    assert.doesNotMatch(output, /HELD BACK|minutest-jest warning/);
    assert.equal(read("samples/tea.note.approved.txt").trim(), "TEA");
  },
  async "no server outlives the run, unless it is detached"() {
    const urls = read("servers.log").trim().split("\n");
    const running = async () => (await Promise.all(urls.map(isListening))).filter(Boolean).length;
    for (let tries = 0; tries < 100 && (await running()) > 0; tries++) await sleep(200);
    assert.deepEqual([urls.length, await running()], [2, 0]);
    await sleep(2000);
    assert.ok(process.kill(Number(read("daemon.log"))));
  },
  "an approved file that differs fails"() {
    fs.writeFileSync(path.join(cwd, "samples/tea.note"), "jam\r\n");
    assert.match(run(1, JEST, "--ci", "fixtures"), /TEA[^]*JAM[^]*Tests: +1 failed/);
  },
  flaky() {
    assert.match(run(1, CLI, "flaky", "polluted"), /fails after: takes an item\s+which changed: items/);
  },
  "migrate, on a file that is open"() {
    const held = fs.openSync(path.join(cwd, "old.test.js"), "r");
    assert.match(run(0, CLI, "migrate", "--write", "old.test.js"), /1 converted/);
    fs.closeSync(held);
    assert.match(read("old.test.js"), /fixture\(/);
  },
  "the ESLint plug-in loads"() {
    assert.ok(require("minutest-jest/eslint").rules["no-focused-tests"]);
  },
};

async function main() {
  for (const [name, check] of Object.entries(CHECKS)) {
    try {
      await check();
      console.log(`passed: ${name}`);
    } catch (error) {
      console.log(`FAILED: ${name}\n${error.message}`);
      process.exitCode = 1;
    }
  }
}

void main();
