const { spawn } = require("node:child_process");
const { once } = require("node:events");
const { text } = require("node:stream/consumers");
const { installed, node, useNewProcesses, jestMajor, jestMinor } = require("../../support/project");
const {
  ON_WORKERS,
  expectAllClosed,
  expectNothingLeft,
  scopesProject,
  testFile,
  until,
} = require("../../support/scopes");

useNewProcesses();

const start = (project, args, env) =>
  spawn(node, [installed("jest", "bin", "jest.js"), ...args], {
    ...project.spawnOptions(env),
    stdio: "ignore",
    detached: true,
  });

test.each([
  ["a failing test", { body: "throw new Error('wrong');" }, [], /wrong/],
  ["a crashed worker", { body: "process.kill(process.pid, 'SIGKILL');" }, [], /SIGKILL/],
  ["--bail", { body: "throw new Error('wrong');" }, ["--bail"], /wrong/],
  ["a hung set-up", { open: "await never();" }, [], /Exceeded timeout of 1000 ms in the fixture "server"/],
])("all is closed once, in order, after %s", async (_, fault, args, message) => {
  const project = scopesProject(fault);
  const run = project.jest([...ON_WORKERS, ...args], fault.open ? { LIMIT: "1000" } : {});
  expect([run.status, run.output]).toEqual([1, expect.stringMatching(message)]);
  await expectAllClosed(project);
});

test.each([
  ["throws", "throw new Error('still in use');", /Tear-down failed.*"database"\s+still in use/],
  ["hangs", "await never();", /Exceeded timeout of 1000 ms in a t.defer\(\).*"database"/],
  [
    "leaves a rejection",
    "Promise.reject(new Error('stray')); await sleep(5);",
    /Uncaught in the process[^]*stray/,
  ],
])("a tear-down that %s fails the run, and the tests keep their results", async (_, close, message) => {
  const project = scopesProject({ close });
  const run = project.jest(["--ci"], { LIMIT: "1000" });
  expect(run).toMatchObject({ status: 1, statuses: { a: "passed", b: "passed", c: "passed" } });
  expect(Object.values(run.fileMessages).join("")).toMatch(message);
  expect(run.output).toContain("Test Suites: 1 failed, 2 passed, 3 total");
  await expectAllClosed(project);
});

test("a tear-down's error fails a file that used that fixture, which --onlyFailures runs again", () => {
  const support = `const { defineFixture } = require("minutest-jest");
    const broken = defineFixture("broken", (t) => t.defer(() => { throw new Error("still in use"); }), { scope: "run" });
    exports.above = defineFixture("above", (t) => broken(t), { scope: "worker" });
    exports.sound = defineFixture("sound", () => 1, { scope: "run" });`;
  // With no timings, Jest runs the largest file first.
  const asking = (name, size) =>
    `require("minutest-jest").describe("c", require("./support").${name}, ({ it }) => it("${name}", () => {}));${" ".repeat(size)}`;
  const files = {
    "support.js": support,
    "a.test.js": asking("sound", 200),
    "b.test.js": asking("above", 100),
    "c.test.js": 'test("plain", () => {});',
  };
  const project = scopesProject({ files });
  const blamed = { "b.test.js": expect.stringContaining("still in use") };
  expect(project.jest().fileMessages).toEqual({ "a.test.js": "", "c.test.js": "", ...blamed });
  // Jest 29 and 30.0 go by failed tests alone.
  if (jestMajor > 29 && jestMinor > 0) expect(project.jest(["--onlyFailures"]).fileMessages).toEqual(blamed);
});

test.concurrent.each([
  ["Ctrl-C on workers", "SIGINT", -1, ON_WORKERS],
  ["Ctrl-C in band", "SIGINT", -1, ["-i"]],
  ["SIGKILL of Jest alone", "SIGKILL", 1, ON_WORKERS],
  ["SIGKILL of its group", "SIGKILL", -1, ON_WORKERS],
])("all is closed once, in order, after %s", async (_, signal, sign, args) => {
  const project = scopesProject({ body: "require('fs').writeFileSync('waiting', ''); await sleep(3000);" });
  const jest = start(project, args);
  await until(() => project.read("waiting") !== undefined);
  process.kill(sign * jest.pid, signal);
  await expectAllClosed(project);
});

test.each([
  ["dies", "process.kill(process.pid, 'SIGKILL');", /fixtures died \(SIGKILL\)/],
  ["blocks its thread", "for (;;);", /was blocked for more than 500 ms/],
])("if the process %s, those waiting fail and its children are stopped", async (_, open, message) => {
  const project = scopesProject({ open });
  const run = project.jest(ON_WORKERS, { LIMIT: "500" });
  expect(Object.values(run.messages)).toEqual(Array(3).fill(expect.stringMatching(message)));
  await expectNothingLeft(project);
});

test.concurrent.each([
  ["Ctrl-C", "SIGINT"],
  ["SIGKILL", "SIGKILL"],
])("a blocked process ends, with a child that ignores SIGTERM, after %s", async (_, signal) => {
  const open = `
    const stubborn = "process.on('SIGTERM', () => {}); fs.appendFileSync('pids', process.pid + ' ');" +
      "fs.writeFileSync('waiting', ''); setInterval(() => {}, 1000)";
    require("child_process").execFileSync(process.execPath, ["-e", stubborn]);`;
  const project = scopesProject({ open });
  const jest = start(project, ["-i"], { LIMIT: "2000" });
  await until(() => project.read("waiting") !== undefined);
  process.kill(-jest.pid, signal);
  await expectNothingLeft(project);
});

test("a tear-down's error is printed when a watch run is interrupted", async () => {
  const project = scopesProject({ close: "throw new Error('still in' + ' use');" });
  project.write(
    Object.fromEntries(["a", "b", "c"].map((name) => [`${name}.test.js`, testFile(name, "throw 1;")])),
  );
  const jest = spawn(node, [installed("jest", "bin", "jest.js"), "--watchAll", "--bail", "-i"], {
    ...project.spawnOptions(),
  });
  let output = "";
  for (const stream of [jest.stdout, jest.stderr]) stream.on("data", (text) => (output += text));
  await until(() => output.includes("still in use"));
  jest.kill();
  expect(output).toContain("still in use");
  await expectNothingLeft(project);
});

test("two runs at once in one folder do not meet", async () => {
  const open = `
    while (require("fs").readFileSync("pids", "utf8").trim().split(" ").length < 4) await sleep(10);`;
  const project = scopesProject({ open });
  const exits = await Promise.all([1, 2].map(() => once(start(project, ON_WORKERS), "exit")));
  expect(exits.map(([code]) => code)).toEqual([0, 0]);
  expect(project.read("events.log").match(/\w+ server/g)).toEqual([
    "open server",
    "open server",
    "close server",
    "close server",
  ]);
  await expectNothingLeft(project);
});

test("only the same user can reach the socket, and only with the run's token", async () => {
  const body = `
    const fs = require("fs"), temp = process.env.TMPDIR;
    const folder = temp + "/" + fs.readdirSync(temp).find((name) => name.startsWith("minutest-"));
    expect(fs.statSync(folder).mode & 0o777).toBe(0o700);
    const socket = require("net").connect(folder + "/socket");
    socket.write("0".repeat(32) + "{}\\n");
    expect(await require("stream/consumers").text(socket)).toBe("");`;
  const project = scopesProject({ body });
  expect(project.jest(ON_WORKERS).messages).toEqual({ a: "", b: "", c: "" });
  await expectAllClosed(project);
});

test("all of a tear-down's output reaches a pipe that is read slowly", async () => {
  const project = scopesProject({ close: 'console.log(("x".repeat(200) + "\\n").repeat(5000));' });
  const jest = spawn(node, [installed("jest", "bin", "jest.js"), "a.test"], {
    ...project.spawnOptions(),
    stdio: ["ignore", "pipe", "ignore"],
  });
  await until(() => project.read("events.log")?.includes("close database"));
  // Long enough for the process to have exited, had it not waited.
  await new Promise((resolve) => setTimeout(resolve, 500));
  expect((await text(jest.stdout)).match(/x{200}/g)).toHaveLength(5000);
  await expectAllClosed(project);
});

test("with a full temporary folder, it fails at once, with the cause", () => {
  const message = /could not be reached.*ENOSPC.*set TMPDIR/;
  const full = `
    const fs = require("fs");
    for (const name of ["mkdirSync", "mkdtempSync"]) {
      const real = fs[name];
      fs[name] = (folder, ...rest) => {
        if (!/minutest-\\w*$/.test(folder)) return real(folder, ...rest);
        throw Object.assign(new Error("ENOSPC: no space left on device"), { code: "ENOSPC" });
      };
    }`;
  const project = scopesProject({ files: { "full.js": full } });
  const run = project.jest(ON_WORKERS, { NODE_OPTIONS: "--require ./full.js" });
  expect(Object.values(run.messages)).toEqual(Array(3).fill(expect.stringMatching(message)));
  require("node:fs").rmSync(project.temp, { recursive: true });
});
