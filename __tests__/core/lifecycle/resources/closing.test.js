const { onceForFile, runFile } = require("../../../support/project");

const run = onceForFile(() =>
  runFile(`
  const { defineFixture } = require("minutest-jest");
  const { once } = require("events"), http = require("http"), net = require("net"), { WebSocket, WebSocketServer } = require("ws");
  const opened = (name, scope, more) => defineFixture(name, (t) => { t.defer(() => log("close " + name)); return more?.(t); }, { scope });
  const listen = async (server) => (await once(server.listen(0, "127.0.0.1"), "listening"), server.address().port);
  const connect = async (server) => { const accepted = once(server, "connection"); net.connect(await listen(server), "127.0.0.1").on("error", () => {}); await accepted; };
  rootContext("c", ({ test }) => {
    for (const scope of ["test", "file"]) {
      const db = opened("db", scope), unrelated = opened("unrelated", scope);
      const middle = defineFixture("middle", (t) => () => db(t), { scope });
      const maker = opened("maker", scope, (t) => async () => (await middle(t))());
      test("late " + scope, async (_, t) => { const make = await maker(t); await make(); await unrelated(t); });
    }
    const second = defineFixture("second", (t) => t.defer(() => {}));
    const first = defineFixture("first", (t) => t.defer(() => second(t)));
    test("closed", async (_, t) => { await first(t); await second(t); });
    const a = defineFixture("a", (t) => (t.defer(() => {}), () => b(t))), b = defineFixture("b", (t) => (t.defer(() => {}), () => a(t)));
    test("each other", async (_, t) => { await (await (await a(t))())(); });

    test("net", (_, t) => connect(t.use(net.createServer())), 2000);
    test("http, connected before", async (_, t) => {
      const server = http.createServer(() => {});
      http.get({ port: await listen(server), host: "127.0.0.1" }).on("error", () => {});
      await once(server, "request");
      t.use(server);
    }, 2000);
    test("an application", (_, t) => {
      const server = net.createServer();
      t.use({ listen() {}, getHttpServer: () => server, close: () => new Promise((resolve) => server.close(resolve)) });
      return connect(server);
    }, 2000);
    test("ws", async (_, t) => {
      const server = t.use(new WebSocketServer({ port: 0, host: "127.0.0.1" }));
      await once(server, "listening");
      await once(new WebSocket("ws://127.0.0.1:" + server.address().port), "open");
    }, 2000);
    test("nearly answered", async (_, t) => {
      const server = t.use(http.createServer((request, response) => setTimeout(() => response.end(), 5)));
      http.get({ port: await listen(server), host: "127.0.0.1" }, (response) => response.resume());
      await once(server, "request");
    });

    test("done", (_, t) => t.defer((done) => { log("done closed"); done(); }));
    test("optional", (_, t) => t.defer((force) => force));
    test("bound", (_, t) => t.use({ close: ((callback) => callback?.()).bind(null) }));
    test("minified", (_, t) => t.use({ close(e) { e && e(); } }));
    test("wrapped", (_, t) => t.use({ close: (...args) => void args }));
    test("wrapped, with a promise", (_, t) => t.use({ close: async (...args) => args }));
    test("bound, with no parameter", (_, t) => t.use({ close: (() => {}).bind(null) }));
    test("a mock", (_, t) => void t.use({ close: jest.fn() }));
  });`),
);

test("a fixture closes before those that it asked for, however late and through whichever others", () => {
  const order = ["close unrelated", "close maker", "close db"];
  expect(run().log).toEqual([...order, "done closed", ...order]);
});

test.each([
  ...["each other", "net", "http, connected before", "an application", "ws", "nearly answered"],
  ...["optional", "wrapped, with a promise", "bound, with no parameter", "a mock"],
])("closes: %s", (title) => expect(run().messages[title]).toBe(""));

test.each([
  ["closed", 'asked for the fixture "second", which has closed already'],
  ["done", "waits for a callback such as done()"],
  ["bound", "cannot tell whether this close() takes a callback"],
  ["minified", "cannot tell whether this close() takes a callback"],
  ["wrapped", "cannot tell whether this close() takes a callback"],
])("fails: %s", (title, text) => expect(run().messages[title]).toContain(text));
