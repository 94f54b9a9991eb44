const { esPackage } = require("../../../support/packages");
const { HEADER, Project, expectAllToPass, inlineProject, runFile } = require("../../../support/project");
const { transformWith } = require("../../../support/typescript");

const CONFIG = { testEnvironmentOptions: { minutest: { detectOpenResources: true } } };
const FLAGS = ["--ci", "--forceExit"];

test("each kind fails the file, with its test, step and line", () => {
  const run = runFile(
    `
    const net = require("net");
    it("timer", () => void setInterval(() => {}, 1000));
    describe("old", () => {
      beforeEach(() => void require("fs").watch("."));
      it("watcher", () => {});
    });
    rootContext("new", ({ before, test }) => {
      before(() => new Promise((resolve) => (globalThis.server = net.createServer((socket) => socket.unref()).listen(0, "127.0.0.1", resolve))));
      test("socket", () => new Promise((resolve) => net.connect(server.address().port, "127.0.0.1", resolve)));
    });
    it.concurrent("child", async () => void require("child_process").spawn(process.execPath, ["-e", "process.stdin.resume()"]));
    it("chain", () => (function again() { setTimeout(again, 20); })());
    it("innocent", () => sleep(60));`,
    CONFIG,
    FLAGS,
  );
  expect(new Set(Object.values(run.statuses))).toEqual(new Set(["passed"]));
  const found = [
    ...run.fileMessages["a.test.js"].matchAll(/A (.*) that was opened (.*) is still open[^]*?> +(\d+) \|/g),
  ];
  expect(found.map((match) => match.slice(1).join(", ")).sort()).toEqual([
    'child process, by the test "child", 12',
    'server, by before() of context "new", for the test "new socket", 9',
    'socket, by the test "socket" of context "new", 10',
    'timer, by the test "chain", 13',
    'timer, by the test "timer", 3',
    'watcher, by Jest\'s beforeEach(), for the test "old watcher", 5',
  ]);
  expect(run.status).toBe(1);
});

test("a leak is shown even if every test is skipped, and only under its own file", () => {
  const files = {
    "a.test.js": 'setInterval(() => {}, 1000); it.skip("t", () => {});',
    "b.test.js": 'it("t", () => {});',
  };
  const run = new Project(files, CONFIG).jest(FLAGS);
  expect(run.output).toContain("A timer that was opened outside any test or hook");
  expect([run.status, run.fileMessages["b.test.js"]]).toEqual([1, ""]);
});

test.each([[["--runInBand"]], [["--maxWorkers=2", "--workerIdleMemoryLimit=4GB"]]])(
  "what is closed properly raises no alarm, with %j",
  (flags) => {
    const files = {
      ...esPackage("modern", { "index.js": "export default 1;" }),
      "late.ts": "export const n: number = 1;",
      "support.js":
        'exports.url = require("minutest-jest").defineFixture("url", () => "db://", { scope: "run" });',
      "node.test.js": `${HEADER}
      const { once } = require("events");
      const http = require("http");
      const { WebSocket, WebSocketServer } = require("ws");
      const hello = (_, response) => response.end("hello");
      const listening = async (t) => {
        const server = t.use(http.createServer(hello).listen(0, "127.0.0.1"));
        await once(server, "listening");
        return server;
      };
      rootContext("c", listening, ({ test }) => {
        test("fetch", (server) => fetch("http://127.0.0.1:" + server.address().port).then((response) => response.text()));
        test("supertest", () => require("supertest")(hello).get("/").expect(200));
        test("ws", async (server, t) => {
          t.use(new WebSocketServer({ server }));
          await once(t.use(new WebSocket("ws://127.0.0.1:" + server.address().port)), "open");
        });
        test("compilers and scopes", async (_, t) => void [require("modern"), require("./late"), await require("./support").url(t)]);
        test("polls", (_, t) => t.eventually(() => process.stdout.writable));
      });
      it("unref", () => void setInterval(() => {}, 1000).unref());
      it("child", () => require("util").promisify(require("child_process").execFile)(process.execPath, ["-v"]));
      it("fake timers", () => void (jest.useFakeTimers({ advanceTimers: true }), setInterval(() => {}, 1000)));`,
      "dom.test.js": `/** @jest-environment jsdom */
      const { render, screen } = require("@testing-library/react");
      it("renders", async () => {
        render(require("react").createElement("p", null, "hello"));
        requestAnimationFrame(() => {});
        setTimeout(() => {}, 9000);
        await screen.findByText("hello");
      });`,
    };
    const run = new Project(files, { ...CONFIG, transform: transformWith() }).jest([
      "--ci",
      ...flags.filter((flag) => flag !== "--runInBand"),
    ]);
    expectAllToPass(run, 9);
  },
);

// Nothing can be required once a file has ended.
const LOADED_EARLY = [
  'const { setImmediate } = require("timers"), { stat } = require("fs");',
  'const pause = require("timers/promises").setTimeout, scrypt = require("util").promisify(require("crypto").scrypt);',
].join(" ");

test("ports, loops and a server that was not awaited are named, and only in the file that opened them", () => {
  const leaks = {
    port: '(globalThis.kept = new MessageChannel()).port1.on("message", () => {});',
    channel: 'globalThis.kept = new BroadcastChannel("news");',
    server: 'require("net").createServer().listen(0, "127.0.0.1");',
    timers: '(async () => { for (;;) { await pause(20); await scrypt("a", "b", 8, { N: 2 }); } })();',
    tasks: '(function again() { stat(".", again); })();',
    immediates: "(function again() { setImmediate(again); })();",
  };
  const files = Object.entries(leaks).map(([name, code]) => [
    `${name}.test.js`,
    `${HEADER} ${LOADED_EARLY}\nit("leaks", () => {\n${code}\n});`,
  ]);
  const project = new Project(
    {
      ...Object.fromEntries(files),
      "z.test.js": `${HEADER} it("is innocent", () => (require("crypto").scryptSync("a", "b", 8, { N: 2 }), sleep(60)));`,
      "sequencer.js":
        "module.exports = class { sort = (tests) => tests.toSorted((a, b) => a.path.localeCompare(b.path)); cacheResults() {} };",
    },
    { ...CONFIG, testSequencer: "./sequencer.js", transformIgnorePatterns: [".*"] },
  );
  const { fileMessages } = project.jest(FLAGS);
  const reports = (name) =>
    [...fileMessages[`${name}.test.js`].matchAll(/(\w.*) is still (?:open|going)[^]*?> +(\d+) \|/g)].map(
      ([, text, line]) => `${text}, line ${line}`,
    );
  const byItsTest = (what) => [`${what} by the test "leaks", line 3`];
  expect(Object.fromEntries([...Object.keys(leaks), "z"].map((name) => [name, reports(name)]))).toEqual({
    port: byItsTest("A message port that was opened"),
    channel: byItsTest("A message port that was opened"),
    server: byItsTest("A server that was opened"),
    timers: [expect.stringMatching(/^(A timer|Work in the background).*, line 3$/)],
    tasks: byItsTest("Work in the background, such as a file's or node:crypto's, that was started"),
    immediates: byItsTest("A timer that was opened"),
    z: [],
  });
  expect(fileMessages["z.test.js"]).toBe("");
});

test("neither watcher keeps a finished test's values alive", () => {
  const source = `
    require("v8").setFlagsFromString("--expose-gc");
    const gc = require("vm").runInNewContext("gc");
    const made = [];
    class Service { async work() { made.push(new WeakRef(this)); console.log("at work"); await sleep(1); } }
    for (let n = 0; n < 10; n++) it("old", () => new Service().work());
    rootContext("c", () => new Service(), ({ test }) => { for (let n = 0; n < 10; n++) test("new", (service) => service.work()); });
    afterAll(async () => { await sleep(1); gc(); log(made.filter((each) => each.deref()).length); });`;
  const minutest = { logs: "failed", detectOpenResources: true };
  const run = new Project({ "a.test.js": HEADER + source }, { testEnvironmentOptions: { minutest } })
    .inNewProcess()
    .jest();
  expectAllToPass(run, 20);
  expect(Number(run.log[0])).toBeLessThanOrEqual(2);
});

test("leaks from one line are counted together, and ten lines are shown", () => {
  const timers = (count) => `for (let n = 0; n < ${count}; n++) setTimeout(() => {}, 9000);`;
  const run = runFile(
    `beforeAll(() => { ${timers(2)} });\nit("t", () => {\n${[3, ...Array(10).fill(1)].map(timers).join("\n")}\n});`,
    CONFIG,
    FLAGS,
  );
  const message = run.fileMessages["a.test.js"];
  expect(message).toContain(
    "opened by Jest's beforeAll() is still open, and would keep Node alive. So is 1 more from the same line.",
  );
  expect(message).toContain("So are 2 more from the same line.");
  expect([
    message.match(/is still open/g).length,
    message.includes("…and 2 more lines left something open."),
  ]).toEqual([10, true]);
});

test("what closes within a moment is no leak, and a leak is found among many that closed, also inside a library", () => {
  const project = inlineProject(
    `
    it("closes many", async () => { for (let n = 0; n < 300; n++) await new Promise(setImmediate); });
    it("leaks", () => void require("pool").open());
    it("closes more", () => Promise.all(Array.from({ length: 300 }, () => sleep(1))));
    afterAll(() => void setTimeout(() => {}, 50));`,
    CONFIG,
  );
  const open = `exports.open = () => ${"[0].map(() => ".repeat(30)}setTimeout(() => {}, 9000)${")".repeat(30)};`;
  const { fileMessages } = project.write({ "node_modules/pool/index.js": open }).jest(FLAGS);
  expect(fileMessages["a.test.js"].match(/opened .* is still open|> +\d+ \|/g)).toEqual([
    'opened by the test "leaks" is still open',
    "> 3 |",
  ]);
});
