const { rootContext } = require("minutest-jest");
const { Project, installed } = require("../../../support/project");

const { FileContext } = globalThis.requireBuilt("jest/file/file-context");
const { HeldOutput } = globalThis.requireBuilt("jest/file/watchers/logs");
const { isTests, reportOn } = globalThis.requireBuilt("jest/file/watchers/open-report");

test("Node's own resources are told apart, and are open only until they are closed or unreferenced", () => {
  const script = `
    const { isOpen, isOver, kindOf } = require(${JSON.stringify(installed("minutest-jest", "dist/host/node/async-resources"))});
    let made = [];
    require("async_hooks").createHook({ init: (_, type, __, resource) => made.push([kindOf(type), resource]) }).enable();
    const stateOf = ([kind, resource]) => (isOpen(kind, resource) ? "open" : isOver(kind, resource) ? "over" : "idle");
    const states = {};
    async function follow(kind, open, close) {
      made = [];
      const handle = open();
      const found = made.find(([each]) => each === kind);
      const seen = [stateOf(found)];
      if (close) {
        handle.unref();
        seen.push(stateOf(found));
        close(handle);
        await require("timers/promises").setTimeout(100);
        seen.push(stateOf(found));
      }
      states[kind] = seen.join(" ");
    }
    (async () => {
      await follow("timer", () => setTimeout(() => {}, 1e6), clearTimeout);
      await follow("server", () => require("net").createServer().listen(0), (server) => server.close());
      await follow("socket", () => require("dgram").createSocket("udp4"), (socket) => socket.close());
      await follow("watcher", () => require("fs").watch("."), (watcher) => watcher.close());
      await follow("child process", () => require("child_process").spawn("sleep", ["9"], { stdio: "ignore" }), (child) => child.kill());
      await follow("background task", () => require("fs").stat(".", () => {}));
      console.log(JSON.stringify(states));
    })();`;
  const closable = ["timer", "server", "socket", "watcher", "child process"];
  expect(JSON.parse(new Project({}).node(["-e", script]).stdout)).toEqual({
    ...Object.fromEntries(closable.map((kind) => [kind, "open idle over"])),
    "background task": "open",
  });
});

const at = (place) => `    at f (${place})`;
const OWN = at("/p/a.test.js:1:1");
const LIBRARY = at("/p/node_modules/pg/index.js:1:1");
const opened = (kind, lines, { cause, site } = {}) => ({
  kind,
  stack: { lines },
  causeStack: cause && { lines: cause },
  opener: { describe: () => "by someone", site: site && { stack: `Error\n${site}` } },
});
const JESTS = at("/p/node_modules/jest-circus/a.js:1:1");
const NODES = ["node:net:1:1", "<anonymous>", "native", "index 10", "/p/node_modules/jest-mock/a.js:1:1"].map(
  at,
);
const WINDOWS = at("/p/node_modules/jsdom/browser/Window.js:1:1");

test.each([
  ["the test's own code", opened("timer", [OWN, JESTS]), true],
  ["a library", opened("timer", [LIBRARY]), true],
  ["Jest", opened("timer", [JESTS, OWN]), false],
  ["Jest, through Node and a mock", opened("timer", [...NODES, JESTS]), false],
  ["Node, for a cause of Jest's", opened("timer", NODES, { cause: [JESTS] }), false],
  ["the test, for a cause of Jest's", opened("timer", [OWN], { cause: [JESTS] }), true],
  ["Node alone", opened("socket", NODES), true],
  ["Node alone, in the background", opened("background task", NODES), false],
  ["this package", opened("timer", [at(`${require.resolve("../../../../dist/runner")}:1:1`)]), false],
  ["a compiler", opened("timer", [LIBRARY, at("/p/node_modules/@jest/transform/a.js:1:1")]), false],
  ["a reporter", opened("timer", [LIBRARY, "    at ReporterDispatcher.onTestStart (/p/a.js:1:1)"]), false],
  [
    "a reporter that awaits",
    opened("timer", [LIBRARY, "    at async ReporterDispatcher.onTestStart (/p/a.js:1:1)"]),
    false,
  ],
  ["the environment's window", opened("timer", [WINDOWS, OWN]), false],
])("whether it is the tests' if it was opened by %s", (_, each, expected) =>
  expect(isTests(each, true)).toBe(expected),
);

test("the timer of a window that a test has made itself is the test's", () => {
  expect(isTests(opened("timer", [WINDOWS, OWN]), false)).toBe(true);
});

rootContext(({ test }) =>
  test("a report has one error for each line of the project's, and leaves out what closes with its owner", (_, t) => {
    const line = (n) => [LIBRARY, at(`/p/a.test.js:${n}:1`)];
    const errors = reportOn([
      ...["child process", "socket", "timer"].map((kind) => opened(kind, line(1))),
      ...["worker thread", "message port"].map((kind) => opened(kind, line(2))),
      ...["socket", "socket", "message port", "background task"].map((kind) =>
        opened(kind, line(3), { site: OWN }),
      ),
      opened("server", [LIBRARY], { site: at("/p/a.test.js:4:1") }),
      opened("watcher", []),
      opened("socket", line(5)),
      opened("socket", line(6)),
    ]);
    t.approve("approved/open.txt", errors.map(({ stack }) => `${stack}\n`).join(""));
  }),
);

test("held output keeps its last million characters, and always its last message", () => {
  const after = (...lengths) => {
    const output = new HeldOutput();
    lengths.forEach((length, order) => output.add({ order, text: "x".repeat(length) }));
    return output.messages.map(({ order, text }) => [order, text.startsWith("x") ? text.length : text]);
  };
  const dropped =
    'minutest-jest: 1 earlier message was dropped, as only the last 1000 and 1000000 characters are held. To see all, set logs: "all".';
  expect([after(999_999, 1), after(2e6), after(999_999, 1, 1, 1)]).toEqual([
    [
      [0, 999_999],
      [1, 1],
    ],
    [[0, 2e6]],
    [
      [0.5, dropped],
      [1, 1],
      [2, 1],
      [3, 1],
    ],
  ]);
});

test("code is a file's own if that file started it, and all is if no file is followed", () => {
  const environment = {};
  const context = new FileContext(environment);
  const before = context.isCurrent;
  const inside = FileContext.run(environment, () => context.isCurrent);
  const stopped = FileContext.run(environment, () => (context.stop(), context.isCurrent));
  expect([before, inside, context.isCurrent, stopped]).toEqual([true, true, false, false]);
});
