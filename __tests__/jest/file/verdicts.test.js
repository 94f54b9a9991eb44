const {
  HEADER,
  expectAllToPass,
  inlineProject,
  jestFile,
  jestMajor,
  runFile,
  onceForFile,
} = require("../../support/project");

const options = (minutest) => ({ testEnvironmentOptions: { minutest } });

describe("with jestHooksPerCase", () => {
  test("N cases make N rounds of Jest's resets and hooks, in Jest's order", () => {
    const run = runFile(
      `
      const mock = jest.fn();
      beforeEach(function (done) {
        this.calls = mock.mock.calls.length;
        setTimeout(done, 5);
      });
      afterEach(function () {
        log("outer after " + this.calls);
      });
      rootContext("c", ({ fixture, test, theory }) => {
        beforeEach(function* () {
          log(yield Promise.resolve("inner before"));
        });
        afterEach(async () => log("inner after"));
        fixture((t) => t.defer(() => log("defer")));
        theory("cases", { n: [1, 2] }, () => void mock());
        test("plain", () => {});
      });`,
      { clearMocks: true, ...options({ jestHooksPerCase: true }) },
    );
    expectAllToPass(run, 2);
    const round = ["inner before", "defer", "inner after", "outer after 0"];
    expect(run.log).toEqual([...round, ...round, ...round]);
  });

  test("a hook's error fails that case, and shrinking steps get rounds too", () => {
    const run = runFile(
      `
      const fc = require("minutest-jest/fast-check");
      let seen;
      afterEach(() => expect(seen).toBeLessThan(2));
      rootContext("c", ({ property, theory }) => {
        theory("theory", { n: [1, 2, 0] }, (_, { n }) => void (seen = n));
        property("property", { n: fc.nat() }, (_, { n }) => void (seen = n));
      });`,
      options({ jestHooksPerCase: true }),
    );
    for (const title of ["theory", "property"]) {
      expect(run.messages[title].match(/Failed for .*/g)).toEqual(["Failed for n = 2"]);
      expect(run.messages[title]).toContain("Tear-down failed in Jest's afterEach()");
    }
  });
});

describe("in one file", () => {
  const run = onceForFile(() =>
    runFile(`
      const fc = require("minutest-jest/fast-check");
      const busy = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
      rootContext("c", ({ context, fixture, after, before, property, test, theory }) => {
        test("swallowed assume", () => expect(() => assume(false)).toThrow());
        test("swallowed after an await", async () => {
          await sleep(1);
          await expect((async () => assume(false))()).rejects.toThrow();
        });
        theory("all swallowed", { n: [1, 2] }, () => expect(() => assume(false)).toThrow());
        test("done", (done) => {
          setTimeout(() => done(), 200);
        });
        context("with a fixture", () => {
          fixture(() => ({ items: [] }));
          test("done beside a fixture", (done) => {
            setTimeout(done, 200);
          });
          test("named done", (done) => expect(done.items).toEqual([]));
        });
        test("busy, then waits", async () => {
          busy(300);
          await sleep(1);
        }, 100);
        test("only busy", async () => void busy(200), 100);
        context("own limit", () => {
          before(() => sleep(150), 2000);
          test("slow before", () => {}, 50);
        });
        context("short limit", () => {
          after(never, { timeout: 30 });
          test("hung after", () => {});
        });
        context("fast-check's hooks", () => {
          const hook = (name) => () => log(name);
          beforeAll(() => {
            const names = ["beforeEach", "asyncBeforeEach", "afterEach", "asyncAfterEach"];
            fc.configureGlobal(Object.fromEntries(names.map((name) => [name, hook(name)])));
          });
          property("all four", { n: fc.nat() }, hook("case"), { runs: 2 });
        });
        context("a fast-check hook that throws", () => {
          beforeAll(() => fc.configureGlobal({ afterEach: () => expect(1).toBe(2) }));
          afterAll(() => fc.resetConfigureGlobal());
          property("global hook", { n: fc.nat() }, () => true);
        });
        property("examples", { n: fc.integer({ min: 1 }) }, (_, { n }) => n !== 0, {
          examples: [{ n: 1 }, { n: 0 }],
        });
        test("settle", async (_, t) => {
          jest.useFakeTimers();
          t.defer(() => jest.useRealTimers());
          let depth = 0;
          const descend = () => ++depth < 500 && Promise.resolve().then(descend);
          descend();
          await t.settle();
          expect(depth).toBe(500);
        });
      });`),
  );

  test.each([
    ["swallowed assume", "pending", /^$/],
    ["swallowed after an await", "pending", /^$/],
    ["all swallowed", "failed", /nothing was checked/],
    ["done", "failed", /waits for done\(\).*return a promise/],
    ["done beside a fixture", "failed", /waits for done\(\).*return a promise/],
    ["named done", "passed", /^$/],
    ["busy, then waits", "failed", /Exceeded timeout of 100 ms/],
    ["only busy", "passed", /^$/],
    ["slow before", "passed", /^$/],
    ["hung after", "failed", /Exceeded timeout of 30 ms in after\(\)/],
    ["global hook", "failed", /fast-check's global afterEach/],
    ["examples", "failed", /Failed for n = 0 \(example 2\)/],
    ["settle", "passed", /^$/],
  ])("%s is %s", (title, status, message) => {
    expect([run().statuses[title], run().messages[title]]).toEqual([status, expect.stringMatching(message)]);
  });

  test("fast-check's four hooks go round each case", () => {
    const round = ["beforeEach", "asyncBeforeEach", "case", "asyncAfterEach", "afterEach"];
    expect(run().log).toEqual([...round, ...round]);
  });
});

test("a skip on a retry leaves the first failure standing", () => {
  const run = runFile(`
    jest.retryTimes(2);
    rootContext("c", ({ test }) => {
      test("skips", (_, t) => (t.attempt === 1 ? expect("first").toBe("error") : t.skip()));
      test("recovers", (_, t) => (t.attempt === 2 ? t.skip() : expect(t.attempt).toBe(3)));
    });`);
  expect(run.statuses).toEqual({ skips: "failed", recovers: "passed" });
  expect(run.messages.skips).toContain('"first"');
});

test("a concurrent test's snapshot error stays its own", () => {
  const source = (value) => `
    test.concurrent("plain", async () => {
      await sleep(50);
      expect(${value}).toMatchSnapshot();
      await sleep(200);
    });
    rootContext("c", ({ test }) => {
      test.concurrent("ours", async () => {
        await sleep(50);
        expect(${value}).toMatchSnapshot();
      });
      test.concurrent("innocent", () => sleep(100));
    });`;
  const failing = `
    rootContext("first", ({ test }) => {
      test.failing("failing", () => sleep(150));
    });`;
  const project = inlineProject(source(1));
  project.jest(["--ci=false"]);
  const { statuses } = project.write({ "a.test.js": HEADER + failing + source(2) }).jest();
  expect(statuses).toEqual({ failing: "failed", plain: "failed", ours: "failed", innocent: "passed" });
});

(jestMajor >= 30 ? test : test.skip).each(["test_start", "test_fn_start"])(
  "each step gets the limit that an added handler sets at %s",
  (event) => {
    const project = inlineProject(
      `
      rootContext("c", ({ before, test }) => {
        before(() => sleep(150));
        test("slow", () => sleep(150), 100);
        test("hung", never, 100);
      });`,
      { setupFilesAfterEnv: ["./triple.js"] },
    );
    const circus = JSON.stringify(jestFile("jest-circus"));
    const triple = `
      require(${circus}).addEventHandler((event) => {
        if (event.name === "${event}") event.test.timeout *= 3;
      });`;
    const run = project.write({ "triple.js": triple }).jest();
    expect(run.statuses).toEqual({ slow: "passed", hung: "failed" });
    expect(run.messages.hung).toContain("Exceeded timeout of 300 ms");
  },
);
