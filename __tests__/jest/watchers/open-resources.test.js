const { esPackage } = require("../../support/packages");
const { HEADER, Project, expectAllToPass, runFile } = require("../../support/project");
const { transformWith } = require("../../support/typescript");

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
