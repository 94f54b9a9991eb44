const { expectAllToPass, inlineProject, runFile } = require("../../support/project");

test("levels run from the root inward, whatever the order of declaration, inside Jest's own hooks", () => {
  const run = runFile(`
    rootContext("outer", ({ fixture, deriveFixture, before, after, around, test }) => {
      after((f) => log("outer after " + f));
      describe("Jest's own describe", () => {
        test("runs", (f, t) => { log("test " + f); t.defer(() => log("test defer")); });
        after((f) => log("inner after " + f));
        deriveFixture((parent) => parent + "b");
        beforeEach(() => log("jest before"));
        afterEach(() => log("jest after"));
      });
      before((f) => log("before 1 " + f));
      before(async function () { await sleep(1); log("before 2 " + this); });
      around(async (f, next) => { log("enter"); await next(); log("leave"); });
      fixture((t) => { t.defer(() => log("defer 1")); t.defer(() => log("defer 2")); return "a"; });
    });`);
  expect(run.log.join(", ")).toBe(
    "jest before, enter, before 1 a, before 2 a, test ab, inner after ab, test defer, outer after a, leave, " +
      "defer 2, defer 1, jest after",
  );
});

test("a factory that throws skips its level's afters, and the rest close", () => {
  const run = runFile(`
    rootContext("outer", () => 1, ({ context, fixture, after, test }) => {
      after(() => log("outer after"));
      context("inner", () => {
        fixture((t) => { t.defer(() => log("defer")); throw new Error("no database"); });
        after(() => log("inner after"));
        test("t", () => log("body"));
      });
    });`);
  expect(run.log).toEqual(["defer", "outer after"]);
  expect(run.messages.t).toMatch(/Set-up failed in fixture\(\) of context "outer › inner"\s+no database/);
});

test("every error is reported, whatever was thrown, and no catch in an around hides one", () => {
  const run = runFile(`
    rootContext("c", ({ after, around, test }) => {
      around(async (_, next) => { try { await next(); } catch {} });
      after(() => { throw undefined; });
      after(() => { const { proxy, revoke } = Proxy.revocable({}, {}); revoke(); throw proxy; });
      after(() => { throw { get stack() { throw new Error("hostile"); } }; });
      after((_, t) => { log(t.errors.length); throw Object.freeze(new Error("frozen")); });
      test("t", () => { throw "long ".repeat(200) + "body"; });
    });
    test("plain", () => {});`);
  const parts = ["body", "thrown: undefined", "[Proxy]", "[Getter]", "frozen"];
  expect(run.tests[0].failureMessages).toEqual(parts.map((part) => expect.stringContaining(part)));
  expect(run.log).toEqual(["4"]);
  expect(run.statuses.plain).toBe("passed");
});

test("a hanging step is named, on real timers, and tear-down goes on after the abort", () => {
  const run = runFile(
    `jest.setTimeout(60);
    rootContext("c", ({ before, after, test }) => {
      before((_, t) => { t.signal.addEventListener("abort", () => log("abort")); return never(); });
      after(never);
      after(() => log("after"));
      test("default", () => log("body"));
      test("own", () => log("body"), { timeout: 30 });
    });`,
    { fakeTimers: { enableGlobally: true } },
  );
  expect(run.messages.default).toMatch(/60 ms in before\(\) of context "c"[^]*60 ms in after\(\)/);
  expect(run.messages.own).toContain("30 ms in before()");
  expect(run.log).toEqual(["abort", "after", "abort", "after"]);
});

test("a defer that arrives late runs at once, and its error fails the file", () => {
  const run = runFile(`
    let kept;
    rootContext("c", ({ test }) => {
      test("first", (_, t) => { kept = t; });
      test("second", () => {
        kept.defer(async () => {
          log("late");
          await sleep(20);
          throw new Error("too late");
        });
        log("next");
      });
    });`);
  expect(run.log).toEqual(["late", "next"]);
  expect(run.status).toBe(1);
  expect(run.output).toMatch(/After the test "first" had ended[^]*too late/);
});

test("a skip tears down, keeps snapshots and voids expect.assertions, but hides no failure", () => {
  const project = inlineProject(`
    rootContext("c", ({ context, after, test }) => {
      after((_, t) => log(t.name));
      test("skip", (_, t) => { expect.assertions(3); t.skip("why"); });
      test("assume", async () => { expect.hasAssertions(); await null; assume(false); });
      test("caught", (_, t) => { try { t.skip(); } catch {} });
      test.failing("failing", () => assume(false));
      test("mismatch", (_, t) => { expect(1).toMatchInlineSnapshot("2"); t.skip(); });
      context("d", () => {
        after(() => {
          throw new Error("leak");
        });
        test("tear-down", (_, t) => t.skip());
      });
    });
    test("plain", () => assume(false));`);
  const snapshots = "// Jest Snapshot v1, https://goo.gl/fbAQLP\n\nexports[`c skip 1`] = `1`;\n";
  const run = project
    .write({ "__snapshots__/a.test.js.snap": snapshots })
    .jest(["-u", "-t", "^(?!c mismatch)"]);
  expect(project.read("__snapshots__/a.test.js.snap")).toContain("c skip 1");
  expect(run.log).toEqual(["skip", "assume", "caught", "failing", "tear-down"]);
  expect(run.messages.plain).toContain("outside the steps of a fixture test");
  expect(Object.values(project.jest().statuses).join()).toBe(
    "pending,pending,pending,pending,failed,failed,failed",
  );
});

test("only the body's failure satisfies test.failing", () => {
  const run = runFile(`
    const boom = () => { throw new Error("boom"); };
    rootContext("c", ({ context, fixture, after, test }) => {
      test.failing("body", boom);
      test.concurrent.failing("concurrent", async () => boom());
      test.failing("passes", () => {});
      test.failing("no fixture", ({ missing }) => missing);
      context("d", () => { fixture(boom); test.failing("fixture", boom); });
      context("e", () => { after(boom); test.failing("after", boom); });
    });`);
  expect(Object.values(run.statuses).join()).toBe("passed,passed,failed,failed,failed,failed");
  expect(run.messages.passes).toContain("supposed to fail");
});

test("retries and concurrent tests get their own fixtures", () => {
  const run = runFile(
    `jest.retryTimes(2);
    let open = 0, most = 0;
    const make = (t) => {
      most = Math.max(most, ++open);
      t.defer(() => open--);
      return [];
    };
    rootContext("c", make, ({ test }) => {
      test.concurrent.each([1, 2, 3, 4])("concurrent %i", async (f, n, t) => {
        f.push(n); await sleep(20);
        expect(f).toEqual([n]);
        expect(t.attempt).toBe(n === 4 ? 2 : 1);
      });
    });
    rootContext("d", () => [], ({ test }) => {
      test("retried", (f, t) => { log(t.attempt + " " + f.push(1)); expect(t.attempt).toBe(3); });
    });
    afterAll(() => log(most + " at once, " + open + " open"));`,
    { maxConcurrency: 2 },
  );
  expectAllToPass(run, 5);
  expect(run.log).toEqual(["1 1", "2 1", "3 1", "2 at once, 0 open"]);
});

test("nothing is built for a skipped, todo or filtered test, or after a failed hook of Jest's", () => {
  const run = runFile(
    `rootContext("c", ({ context, fixture, shared, test }) => {
      const value = shared(() => log("shared"));
      fixture(() => { log("fixture"); return value(); });
      test.skip("wanted 1", () => {});
      test.todo("wanted 2");
      test.concurrent("filtered", () => {});
      context.skip("d", () => test("wanted 3", () => {}));
      context("e", () => { beforeEach(() => { throw new Error("hook"); }); test("wanted 4", () => {}); });
    });`,
    {},
    ["-t", "wanted"],
  );
  expect(Object.values(run.statuses).join()).toBe("pending,todo,pending,pending,failed");
  expect(run.log).toEqual([]);
});

test("a fixture can be collected once its test has ended, even if it failed and t is kept", () => {
  const run = inlineProject(`
    const refs = [], kept = [];
    require("v8").setFlagsFromString("--expose-gc");
    const make = (t) => {
      const f = {};
      kept.push(t);
      refs.push(new WeakRef(f));
      return f;
    };
    rootContext("c", make, ({ test, theory }) => {
      test("passes", async () => {});
      test("fails", function () { throw new Error("boom"); });
      theory("cases", { n: [1, 2] }, () => {});
    });
    test("collected", async () => {
      await sleep(1); require("vm").runInNewContext("gc")();
      expect(refs.map((ref) => ref.deref())).toEqual([undefined, undefined, undefined, undefined]);
    });`).jest();
  expect(run.messages.collected).toBe("");
});

test("reading a fixture that no context made is an error that names the context", () => {
  const run = runFile(`
    rootContext("bare", ({ test }) => {
      test("reads", ({ list }) => list);
      test("swallows", (f) => expect(() => f.list).toThrow());
      test("done", (done) => done());
      test("ignores", (_, t) => expect(t.name).toBe("ignores"));
    });`);
  expect(run.messages.reads).toMatch(/read "list" .* no context has made a fixture for context "bare"/);
  expect(run.messages.done).toContain("return a promise");
  expect(run.output).not.toContain("TypeError");
  expect(Object.values(run.statuses).join()).toBe("failed,failed,failed,passed");
});

test("around carries AsyncLocalStorage to the test, but not into a shared value", () => {
  const run = runFile(`
    const storage = new (require("async_hooks").AsyncLocalStorage)();
    rootContext("c", ({ around, before, shared, test }) => {
      const seen = shared(() => storage.getStore());
      around((_, next) => storage.run("transaction", next));
      before(() => sleep(1));
      test("t", async () => expect([storage.getStore(), await seen()]).toEqual(["transaction", undefined]));
    });`);
  expectAllToPass(run, 1);
});

test("shared values are built once, on first use, and closed when their context ends, dependants first", () => {
  const run = runFile(`
    let escaped;
    rootContext("c", ({ shared, test }) => {
      const pool = shared(async (t) => {
        await database();
        t.defer(() => log("close pool " + require("./late.js")));
      });
      const database = (escaped = shared((t) => {
        log("open");
        t.defer(() => {
          log("close database");
          throw new Error("stuck");
        });
      }));
      shared(() => log("unused"));
      afterAll(() => log("afterAll"));
      test("1", () => {
        require("fs").writeFileSync("late.js", "module.exports = 1");
        return Promise.all([pool(), pool()]);
      });
      test("2", () => pool());
    });
    test("later", () =>
      expect(escaped()).rejects.toThrow('of context "c" was used after that context had ended'));`);
  expect(run.log).toEqual(["open", "afterAll", "close pool 1", "close database"]);
  expect(Object.values(run.statuses).join()).toBe("passed,passed,passed");
  expect(run.status).toBe(1);
  expect(run.output).toMatch(/Tear-down failed .* context "c"\s+stuck/);
});
