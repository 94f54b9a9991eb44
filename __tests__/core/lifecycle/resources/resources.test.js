const { expectAllToPass, runFile } = require("../../../support/project");

test("t.use closes real resources fully, and passes over those that are closed already", () => {
  const run = runFile(`
    const { once } = require("events");
    const dgram = require("dgram");
    const fs = require("fs");
    const http = require("http");
    const net = require("net");
    const zlib = require("zlib");
    const { WebSocket, WebSocketServer } = require("ws");
    const listening = async (server) => (await once(server, "listening"), server);
    const wsServer = () => listening(new WebSocketServer({ host: "127.0.0.1", port: 0 }));

    rootContext("c", ({ test }) => {
      test("write stream", (_, t) => {
        const stream = t.use(fs.createWriteStream("out.txt"));
        stream.write("one ");
        stream.write("two");
      });
      test("was flushed", () => expect(fs.readFileSync("out.txt", "utf8")).toBe("one two"));
      test("gzip", (_, t) => {
        const file = t.use(fs.createWriteStream("out.gz"));
        const gzip = t.use(zlib.createGzip());
        gzip.pipe(file);
        gzip.write("zipped");
      });
      test("was ended", () => expect(String(zlib.gunzipSync(fs.readFileSync("out.gz")))).toBe("zipped"));
      let closed = false;
      test("ws", async (_, t) => {
        const server = t.use(await wsServer()).on("close", () => (closed = true));
        const client = t.use(new WebSocket("ws://127.0.0.1:" + server.address().port));
        await once(client, "open");
      });
      test("has closed", () => expect(closed).toBe(true));
      test("closed already", async (_, t) => {
        await once(t.use(await listening(http.createServer().listen(0, "127.0.0.1"))).close(), "close");
        await once(t.use(new net.Socket()).destroy(), "close");
        await once(t.use(dgram.createSocket("udp4")).close(), "close");
        await t.use(fs.opendirSync(".")).close();
        await new Promise(async (resolve) => t.use(await wsServer()).close(resolve));
      });
      test("code and force", (_, t) => {
        t.use({ close: (code) => expect(code).toBeUndefined() });
        t.use({ close: (force) => expect(force).toBeUndefined() });
      });
    });`);
  expectAllToPass(run, 8);
});

test("t.use reports the error that close calls back with", () => {
  const run = runFile(`
    rootContext("c", ({ test }) => {
      test("t", (_, t) => {
        t.use({ close: (callback) => setTimeout(callback, 20, new Error("could not flush")) });
      });
    });`);
  expect(run.messages.t).toMatch(/Tear-down failed[^]*could not flush/);
});

test("the callback of close is found in the function's syntax, not in its text", () => {
  const run = runFile(`
    const later = (name, callback) => setTimeout(() => (log(name), callback()), 5);
    class Private { #name = "private"; close(/* (code) */ code = ")", callback) { later(this.#name, callback); } }
    class Derived extends Private { close(code, cb) { super.close(code, cb); } }
    rootContext("c", ({ test }) => {
      test("t", (_, t) => {
        t.defer(() => log("last"));
        t.use(new Derived());
        t.use({ close: (pattern = /[(,]/, done) => void later("pattern", done) });
        t.use({ close: (callback) => log(\`no callback(\${arguments.length > 9})\`) });
      }, 2000);
    });`);
  expectAllToPass(run, 1);
  expect(run.log).toEqual(["no callback(false)", "pattern", "private", "last"]);
});

test("t.use waits for a file on a slow disk for longer than for a stream that nobody reads", () => {
  const run = runFile(`
    const fs = require("fs");
    const write = (...args) => setTimeout(fs.write, 700, ...args);
    const slowly = { ...fs, writev: undefined, open: (...args) => setTimeout(fs.open, 500, ...args), write };
    rootContext("c", ({ test }) => {
      test("writes", (_, t) => {
        const stream = t.use(fs.createWriteStream("out.txt", { fs: slowly }));
        stream.write("one ");
        stream.write("two");
      });
      test("was flushed", () => expect(fs.readFileSync("out.txt", "utf8")).toBe("one two"));
    });`);
  expectAllToPass(run, 2);
});
