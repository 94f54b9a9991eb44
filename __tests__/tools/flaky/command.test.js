const { spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const path = require("node:path");
const { CLI, findingsOf, flaky, flakyProject } = require("../../support/flaky");
const { pages } = require("../../support/manual");
const { node, runFile } = require("../../support/project");
const { isAlive, until } = require("../../support/scopes");
const { nativeProject } = require("../../support/typescript");

const POLLUTED = 'let n = 0; it("victim", () => expect(n).toBe(0)); it("polluter", () => { n++; });';

test("on the example, it prints what the manual shows, and the printed command shows the failure", () => {
  const project = nativeProject({
    "cart.test.ts": fs.readFileSync(path.join(__dirname, "../../../examples/flaky/cart.test.ts")),
  });
  const [, shown] = /\$ npx minutest-jest flaky\n([^`]*)/.exec(pages.get("docs/flaky.md"));
  expect(flaky(project)).toMatchObject({ status: 1, output: shown });
  const seen = flaky(project, .../see it: npx minutest-jest flaky (.*)/.exec(shown)[1].split(" "));
  expect([seen.status, seen.output]).toEqual([
    1,
    expect.stringMatching(/● a cart › is empty at first[^]*1 failed, 1 passed, 2 total/),
  ]);
});

test("a sound suite gets six orders and seeds, while globalSetup and a run fixture are built once", () => {
  const tests = `const { url } = require("./support"); beforeAll(() => log("trial " + jest.getSeed()));
    rootContext("c", url, ({ test }) => [..."abcd"].forEach((name) => test(name, () => log(name))));`;
  const noting = (text) => `require("fs").appendFileSync("events.log", "${text}\\n")`;
  const project = flakyProject(
    { a: tests },
    { globalSetup: "./global.js", reporters: ["jest-junit"], collectCoverage: true, randomize: true },
    {
      "global.js": `module.exports = () => { ${noting("global")}; console.log("noise"); };`,
      "support.js": `exports.url = require("minutest-jest").defineFixture("url", (t) => { ${noting("open")}; t.defer(() => ${noting("close")}); }, { scope: "run" });`,
    },
  );
  const before = fs.readdirSync(project.dir);
  expect(flaky(project, "--seed=7", "-t", "c [a-c]")).toMatchObject({
    status: 0,
    stdout: "No finding in 3 tests of 1 file, after 6 trials.\n",
  });
  expect(project.read("events.log").replaceAll("\n", "")).toMatch(
    /^globaltrial 7openabctrial 8cba(trial \d+[abc]{3}){4}close$/,
  );
  expect(fs.readdirSync(project.dir).filter((name) => !before.includes(name))).toEqual(["events.log"]);
});

test("it works in projects that are not set up, and under the ESM preset", () => {
  const project = flakyProject(
    {},
    { preset: undefined, projects: ["<rootDir>/plain", "<rootDir>/modules"] },
    {
      "package.json": { scripts: { test: "node --experimental-vm-modules jest" } },
      "plain/jest.config.json": { transform: {} },
      "plain/a.test.js": POLLUTED,
      "modules/jest.config.json": { preset: "minutest-jest/esm" },
      "modules/package.json": { type: "module" },
      "modules/count.js": "let count = 0; export const next = () => ++count;",
      "modules/a.test.js":
        'import { next } from "./count.js"; it("first", () => expect(next()).toBe(1)); it("second", () => void next());',
    },
  );
  expect(findingsOf(project, "--runs=1", "--alone", "plain")).toEqual({});
  expect(findingsOf(project, "--runs=2")).toMatchObject({
    victim: { file: "plain/a.test.js", others: ["polluter"] },
    first: { others: ["second"], changed: ["count in modules/count.js, from 0 to 1"] },
  });
});

test("--order runs the tests in that order, and refuses what cannot run", () => {
  const project = flakyProject({
    "[a]":
      'describe("d", () => [1, 2].forEach((n) => it("twin", () => (log(n), expect(n).toMatchSnapshot())))); it("t", () => {}); it.skip("s", () => {});',
    b: "syntax error",
  });
  project.jest(["--ci=false"]);
  expect(flaky(project, "[a].test.js", "--order=2,1").status).toBe(1);
  expect(project.read("events.log")).toMatch(/2\n1\n$/);
  const refusals = [
    [["[a].test.js", "--order=5"], "there is no test 5, as the file has 4"],
    [["[a].test.js", "--order=4"], "test 4 is skipped"],
    [["[a].test.js", "--order=1,3,2"], "Keep the tests of a block together"],
    [["--order=1"], "--order is for one file, and 2 match"],
    [["--runs=0"], "See minutest-jest --help"],
    [["b.test.js"], "b.test.js does not load"],
    [["nothing-has-this-name"], "Jest ran no test"],
    [["[a].test.js", "-t", "nothing"], "No test would run"],
  ];
  for (const [args, message] of refusals)
    expect(flaky(project, ...args)).toMatchObject({ status: 2, output: expect.stringContaining(message) });
});

test.each([
  ["--runs=0", "whole number from 1"],
  ["--seed=x", "whole number"],
  ["--order=1,1", "each test's position once"],
  ["--order=0", "each test's position once"],
  ["--repeat=2 --alone", "does not go with --alone"],
  ["--maxWorkers=many", "such as 50%"],
  ["-t (", "regular expression"],
  ["--slow 1", "whole number from 2"],
  ["--bogus", "Unknown option"],
])("%s is refused", (flags, message) => {
  const { readFlakyOptions } = globalThis.requireBuilt("tools/flaky/options");
  expect(() => readFlakyOptions(flags.split(" "))).toThrow(message);
});

test("Ctrl-C prints what is known, tears down, and leaves no process", async () => {
  const project = flakyProject(
    {
      a: `it("fails", () => expect(1).toBe(2));
        it("blocks", () => {
          if (!require("fs").existsSync("ran")) return require("fs").writeFileSync("ran", "");
          log(require("child_process").spawn(process.execPath, ["-e", "setInterval(() => {}, 1000)"]).pid + " " + process.pid);
          for (;;);
        }, 60_000);`,
    },
    { globalTeardown: "./end.js" },
    { "end.js": 'module.exports = () => require("fs").writeFileSync("ended", "yes");' },
  );
  const child = spawn(node, [CLI, "flaky"], project.spawnOptions());
  const output = child.stdout.toArray();
  await until(() => project.read("events.log")?.endsWith("\n"));
  child.kill("SIGINT");
  expect(await once(child, "exit")).toEqual([1, null]);
  expect([(await output).join(""), project.read("ended")]).toEqual([
    expect.stringMatching(/✕ fails\n.*no cause was confirmed[^]*before the search stopped/),
    "yes",
  ]);
  for (const pid of project.read("events.log").trim().split(" ")) await until(() => !isAlive(Number(pid)));
});

test("in a normal run, a fixture test that passed only on a retry gets one line, which strict allows", () => {
  const run = runFile(
    `jest.retryTimes(2);
    let runs = 0;
    it("old", () => expect(++runs).toBe(2));
    rootContext("c", ({ test }) => {
      test("own", (_, t) => t.attempt === 3, { retries: 2 });
      test("Jest's", (_, t) => t.attempt === 2);
      test("at once", () => {}, { retries: 2 });
    });`,
    { testEnvironmentOptions: { minutest: { strict: true } } },
  );
  expect([run.status, run.output.match(/^minutest-jest.*/gm)]).toEqual([
    0,
    [
      ["own", 3],
      ["Jest's", 2],
    ].map(
      ([name, n]) =>
        `minutest-jest: "c ${name}" passed only at attempt ${n}. To learn why: npx minutest-jest flaky a.test.js`,
    ),
  ]);
});
