const { spawn } = require("node:child_process");
const fs = require("node:fs");
const { CLI, findingsOf, flaky, flakyProject } = require("../../support/flaky");
const { node } = require("../../support/project");
const { isAlive, until } = require("../../support/scopes");

/** Runs the command that the report prints for a file. */
function seeIt(project, report, file) {
  const [, command] = new RegExp(`see it: npx minutest-jest flaky (.*${file} --order.*)`).exec(report);
  return flaky(project, ...command.split(" "));
}

test("a file that breaks a later one is named, with what it left, and a file that only breaks itself is not", () => {
  const project = flakyProject({
    "a-host": 'it("is real", () => expect(require("os").hostname()).not.toBe("pretend"));',
    "b-innocent": 'it("t", () => {});',
    "c-banner": 'it("t", () => { require("os").hostname = () => "pretend"; });',
    "d-server": `beforeAll((done) => { require("net").createServer().listen("socket", done).unref(); });
      it("t", () => {}); afterAll(() => require("fs").rmSync("socket"));`,
  });
  const { status, stdout } = flaky(project, "--runs=2");
  expect(status).toBe(1);
  expect(stdout).toMatch(
    /✕ is real\n +fails after the file: c-banner.test.js\n +which changed: node:os.hostname/,
  );
  expect(stdout).toMatch(/^1 finding/m);
  expect(seeIt(project, stdout, "a-host.test.js")).toMatchObject({
    status: 1,
    output: expect.stringContaining("● is real"),
  });
});

test("the working folder, an open port and a module's member are seen as left changed", () => {
  const script = `const { findLeftovers } = require(${JSON.stringify(CLI.replace("cli.js", "tools/flaky/state/leftovers"))});
    const before = findLeftovers();
    process.chdir(".cache");
    require("events").defaultMaxListeners = 50;
    require("http").Server.prototype.close = function fake() {};
    const server = require("net").createServer().listen(0, "127.0.0.1", () => {
      console.log(JSON.stringify([before, findLeftovers().map(({ name }) => name.replace(server.address().port, "N"))]));
      process.exit();
    });`;
  expect(JSON.parse(flakyProject({}).node(["-e", script]).stdout)).toEqual([
    [],
    [
      "the working folder",
      "the port N",
      "node:events.defaultMaxListeners",
      "node:http.Server.prototype.close",
    ],
  ]);
});

test("a failure of the file itself is a finding, and an innocent test is not blamed for it", () => {
  const project = flakyProject({
    "after-all":
      'let open; afterAll(() => expect(open).toBeFalsy()); it("opens", () => { open = true; }); it("closes", () => { open = false; });',
    exits: `let x; describe("A", () => { afterAll(() => { if (x) process.exit(3); }); it("a", () => {}); });
      describe("B", () => it("innocent", () => {})); it("sets", () => { x = 1; });`,
    "loads-once": 'require("fs").mkdirSync("out"); it("t", () => {});',
  });
  const find = (file) => findingsOf(project, `${file}.test.js`, "--runs=2");
  expect(find("after-all")).toEqual({
    "": expect.objectContaining({ verdict: "fails-after", others: ["opens"] }),
  });
  expect(find("loads-once")).toEqual({ "": expect.objectContaining({ verdict: "fails-once-run" }) });
  const { stdout } = flaky(project, "exits.test.js", "--runs=2");
  expect(stdout).toMatch(
    /^exits.test.js\n {2}✕ the file itself: The process ended \(exit code 3\) in the afterAll of "A"[^✕]*1 finding/,
  );
  expect(seeIt(project, stdout, "exits.test.js").status).toBe(1);
});

test("a test that fails for one seed is reported with it", () => {
  const project = flakyProject({
    a: 'it("other", () => {}); it("t", () => expect(jest.getSeed()).not.toBe(2));',
  });
  expect(findingsOf(project, "--runs=2").t).toMatchObject({ verdict: "depends-on-seed", seed: 2 });
  expect(flaky(project, "--runs=2").stdout).toContain("a.test.js --order 2 --seed=2\n");
});

test("a hook and a fixture may block for as long as their own limits say", () => {
  const source = `const block = () => { if (jest.getSeed() > 1) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1500); };
    beforeEach(block, 9000); rootContext("c", block, ({ test }) => test("t", () => {}), 9000);`;
  expect(flaky(flakyProject({ a: source }, { testTimeout: 100 }), "--runs=2").stdout).toMatch(/^No finding/);
});

describe("--slow", () => {
  test("finds what fails only on a slow machine, but not what only runs out of time there", () => {
    const project = flakyProject({
      a: `let wasPaused; const note = () => { wasPaused = true; }; const real = require("vm").runInThisContext("process");
        it("races", async () => { real.on("SIGCONT", note); await sleep(80); real.off("SIGCONT", note); expect(wasPaused).toBeFalsy(); });
        it("times out", () => (wasPaused ? never() : undefined), 20);`,
    });
    const { stdout } = flaky(project, "--slow", "--repeat=1");
    expect(stdout).toMatch(
      /✕ races\n +passes at full speed, and failed 2 of 2 trials on a machine 4 times slower[^✕]*1 finding/,
    );
    expect(seeIt(project, stdout, "a.test.js").status).toBe(1);
  });

  test("leaves no process behind, stopped or not, if it is killed", async () => {
    const project = flakyProject({ a: `it("t", async () => { log(process.pid); await never(); }, 60_000);` });
    const command = spawn(node, [CLI, "flaky", "a.test.js", "--order=1", "--slow", "8"], {
      ...project.spawnOptions(),
      stdio: "ignore",
    });
    await until(() => project.read("events.log")?.endsWith("\n"));
    const pid = Number(project.read("events.log"));
    await until(
      () => process.platform !== "linux" || /\) T /.test(fs.readFileSync(`/proc/${pid}/stat`, "utf8")),
    );
    command.kill("SIGKILL");
    await until(() => !isAlive(pid));
    expect(isAlive(pid)).toBe(false);
  });
});

test("a variant that breaks a later test is found, and the command shows it", () => {
  const project = flakyProject({
    a: `const seen = [];
      const store = require("minutest-jest").defineFixture.each("store", { memory: () => [], real: () => seen });
      rootContext("c", store, ({ test }) => {
        test("is empty", (items) => expect(items).toEqual([]));
        test("adds", (items) => void items.push(1));
      });`,
  });
  const { stdout } = flaky(project, "--runs=2");
  expect(stdout).toMatch(/✕ c › is empty.*\n +fails after: c › adds/);
  expect(seeIt(project, stdout, "a.test.js").output).toContain("● c › is empty [store = real]");
});
