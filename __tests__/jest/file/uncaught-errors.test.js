const { runFile, onceForFile } = require("../../support/project");

describe("in one file", () => {
  const run = onceForFile(() =>
    runFile(`
      const fc = require("minutest-jest/fast-check");
      rootContext("c", ({ context, derivedContext, fixture, after, property, shared, test, theory }) => {
        test("plain object", () =>
          Promise.reject({ status: 500, body: { errors: [{ code: "x".repeat(300) + "END" }] } }));
        test("stackless", () =>
          Promise.reject(Object.assign(new TypeError("no stack"), { stack: undefined })));
        test("event", () => {
          const event = Object.create({ get message() { return "socket hung up"; }, type: "error" });
          return Promise.reject(Object.create(event));
        });
        const inputs = { items: fc.array(fc.nat(), { minLength: 1 }), f: fc.func(fc.nat()) };
        property("changed array", inputs, (_, { items }) => {
          items.length = 0;
          return false;
        });
        property("unhandled", { n: fc.nat() }, (_, { n }) => {
          if (n > 10) Promise.reject(new Error("stray"));
        });
        theory("unhandled in a theory", { n: [1, 2, 3] }, (_, { n }) => {
          if (n === 2) Promise.reject(new Error("stray"));
        });
        context("builder", () => {
          fixture(() => ({ then() {} }), 30);
          test("thenable", () => {});
        });
        context("errors", () => {
          after((_, t) => log(t.name + ": " + t.errors.map(({ message }) => message.split("\\n")[0])));
          test("uncaught", async () => {
            setTimeout(() => { throw new Error("from a timer"); });
            await sleep(30);
          });
          test("miscounted", () => expect.assertions(1));
          test("counted", () => {
            expect.assertions(1);
            expect(1).toBe(1);
          });
        });
        context("slow shared", () => {
          const database = shared(() => sleep(150));
          fixture(async (t) => {
            await database();
            log("begin for " + t.name);
          });
          test("gives up", () => {}, 50);
          test("next", () => sleep(50), 2000);
        });
        context("shared with a limit", () => {
          const database = shared(() => sleep(150), 2000);
          fixture(() => database());
          test("waits for free", () => {}, 50);
        });
        derivedContext("derived", never, ({ test }) => test("hung derive", () => {}, 30));
      });`),
  );

  test.each([
    ["plain object", /"status": 500/],
    ["stackless", /TypeError: no stack/],
    ["event", /socket hung up/],
    ["changed array", /Failed for items = \[0\]/],
    ["unhandled in a theory", /^Error: Failed for n = 2\s+stray/],
    ["thenable", /then\(\) method, so it was awaited.*wrap it/],
    ["gives up", /Exceeded timeout of 50 ms in fixture\(\).*waited for shared\(\)/],
    ["waits for free", /^$/],
    ["counted", /^$/],
    ["hung derive", /Exceeded timeout of 30 ms in derivedContext\(\)/],
  ])("%s", (title, message) => {
    expect(run().messages[title]).toMatch(message);
  });

  test("a property's unhandled rejection is shrunk, and shown once with the seed", () => {
    expect(run().tests.find(({ title }) => title === "unhandled").failureMessages).toEqual([
      expect.stringMatching(/Failed for n = 11\nReplay with --seed=.*\n.*{ n: 11 }\s+stray/),
    ]);
  });

  test("t.errors holds what Jest records by itself, and a step that gave up on a shared value never wakes", () => {
    expect(run().log).toEqual([
      "uncaught: from a timer",
      "miscounted: expect.assertions(1)",
      "counted: ",
      "begin for next",
    ]);
  });
});

test("an afterAll error is printed although every test skipped itself", () => {
  const run = runFile(`
    afterAll(() => {
      throw new Error("from afterAll");
    });
    rootContext("c", ({ test }) => test("t", (_, t) => t.skip()));`);
  expect(run.status).toBe(1);
  expect(run.output.match(/Error: from afterAll/g)).toHaveLength(1);
});

test("an assertion that was not awaited shows only the user's frames", () => {
  const { output, status } = runFile(`
    rootContext("c", ({ test }) => {
      test("forgets", () => void expect(sleep(5)).resolves.toBe(99));
      test("waits", () => sleep(50));
    });`);
  expect(status).toBe(1);
  expect(output).toMatch(/at .*a\.test\.js:3:/);
  expect(output).not.toMatch(/minutest-jest.dist/);
});
