const { HEADER, Project, expectAllToPass, runFile } = require("../../support/project");

const withOptions = (minutest) => ({ testEnvironmentOptions: { minutest } });

describe("showFixture", () => {
  const source = `
    class Account { id = 7; apiKey = "hunter2"; get balance() { log("getter"); } }
    const make = () => ({
      rows: Array.from({ length: 1e5 }, () => ({ text: "x".repeat(500) })),
      account: new Account(), url: "pg://me:hunter2@db", env: new Map([["DB_PASSWORD", "hunter2"]]),
      get lazy() {
        log("getter");
      },
      toJSON() {
        log("toJSON");
      },
      proxy: new Proxy(
        {},
        {
          ownKeys() {
            log("trap");
          },
        },
      ),
      state: "open",
    });
    rootContext("c", make, ({ test, after }) => {
      after((f) => { f.state = "closed"; });
      test("t", (f) => { f.self = f; throw new Error("boom"); });
    });`;

  test("prints the fixture as it was at the failure: bounded, masked, and without running its code", () => {
    const { messages, log } = runFile(source);
    expect(messages.t).toMatch(/Account {"id": 7, "apiKey": \[masked\]}[^]*"state": "open"[^]*\[Circular\]/);
    expect(messages.t).not.toContain("hunter2");
    expect(messages.t.length).toBeLessThan(2300);
    expect(log).toEqual([]);
  });

  test("can be turned off", () => {
    expect(runFile(source, withOptions({ showFixture: false })).messages.t).toMatch(/^Error: boom\n +at /);
  });
});

describe("detectSharedState", () => {
  const source = `
    class Box { n = 0; self = this; }
    class Node { n = 0; }
    const leak = (name, value, change) =>
    rootContext(name, () => ({ nested: { source: value } }), ({ test }) => {
      test("first", (f) => { change(f.nested.source); });
      test(name, () => {});
    });
    leak("array", [], (v) => v.push(1));
    leak("map", new Map([["k", { n: 0 }]]), (v) => v.get("k").n++);
    leak("set", new Set(), (v) => v.add(1));
    leak("instance", new Box(), (v) => v.n++);
    leak("own Node class", new Node(), (v) => v.n++);
    leak("buffer", Buffer.alloc(4), (v) => v[0]++);
    leak("unchanged", [1], () => {});
    rootContext("c", ({ shared, fixture, test }) => {
      const database = shared(() => ({ rows: [] }));
      fixture(async () => ({ rows: (await database()).rows }));
      test.each([1, 2])("shared %i", (f) => { f.rows.push({}); });
    });`;

  test("names the path and the earlier test", () => {
    const run = runFile(source, withOptions({ detectSharedState: true }));
    const failed = run.tests.filter((test) => test.status === "failed").map((test) => test.title);
    expect(failed).toEqual(["array", "map", "set", "instance", "own Node class", "buffer"]);
    expect(run.messages.array).toMatch(/nested\.source is the same object that the test "array first" had/);
    expect(run.messages.map).toContain('nested.source.get("k")');
  });

  test("is off by default", () => expectAllToPass(runFile(source), 16));

  test("is not led astray by a DOM tree, a socket or a huge graph", () => {
    const run = runFile(
      `rootContext("c", (t) => {
        const element = document.body.appendChild(document.createElement("div"));
        element.innerHTML = "<p>a</p>".repeat(500);
        const socket = new (require("net").Socket)();
        t.defer(() => socket.destroy());
        let chain; for (let n = 0; n < 1e5; n++) chain = { chain };
        return { element, document, window, socket, chain };
      }, ({ test }) => test.each([1, 2, 3])("%i", () => {}));`,
      { testEnvironment: "jsdom", ...withOptions({ detectSharedState: true }) },
    );
    expectAllToPass(run, 3);
  });
});

test("every cause, and every part of an AggregateError or SuppressedError, is visible", () => {
  const run = runFile(`
    rootContext("c", ({ test }) => test("t", () => {
      const suppressed = Object.assign(new Error("wrapper"), {
        name: "SuppressedError",
        error: new Error("part-1"),
        suppressed: "part-2",
      });
      const error = new AggregateError(
        [suppressed, new Error("part-3", { cause: { code: "part-4" } })],
        "all",
      );
      throw Object.assign(error, { cause: error });
    }));`);
  for (const text of [run.output, run.messages.t])
    expect(text).toMatch(/part-1[^]*part-2[^]*part-3[^]*part-4[^]*Circular/);
});

test("stack traces, code frames and locations show the user's lines only", () => {
  const run = runFile(
    `rootContext("c", ({ test, theory, scenario }) => {
      test("expect", async () => { await null; expect(1).toBe(2); });
      test.each([1])("assert", () => require("assert").strictEqual(1, 2, "custom"));
      theory("string", { n: [1] }, () => { throw "text"; });
      scenario("s", (s) => s.Then("throws", () => JSON.parse("{")));
      test("count", () => expect.assertions(1));
      test.concurrent("hang", never, 10);
    });`,
    {},
    ["--ci", "--testLocationInResults"],
  );
  expect(run.tests.map((test) => test.location.line)).toEqual([2, 3, 4, 5, 6, 7]);
  for (const { failureMessages, location } of run.tests) {
    const frames = failureMessages[0].match(/^ +at .*/gm);
    expect(frames).toEqual([expect.stringContaining(`a.test.js:${location.line}:`)]);
    expect(run.output).toMatch(new RegExp(`> ${location.line} \\|`));
  }
  expect(run.messages.assert).toMatch(/custom[^]*Expected: 2\nReceived: 1/);
  expect(run.tests[0].failureDetails[0].matcherResult).toMatchObject({ actual: 1, expected: 2 });
});

describe("a faulty configuration gets one short error", () => {
  const source = `rootContext("c", ({ test }) => test("t", () => {}));`;

  test.each([
    [{ preset: undefined }, 'preset: "minutest-jest"'],
    [withOptions({ showFixtures: true }), "minutest.showFixtures is an unknown option"],
    [withOptions({ propertyRuns: 0 }), "minutest.propertyRuns is 0"],
    [
      { testEnvironment: "node", ...withOptions({ detectSharedState: "yes" }) },
      "minutest.detectSharedState is 'yes'",
    ],
  ])("%j", (config, message) => {
    const run = runFile(source, config);
    expect(run.status).toBe(1);
    expect(run.output).toContain(message);
    expect(run.output).not.toContain("dist/");
  });

  test("also in a docblock", () => {
    const docblock =
      '/**\n * @jest-environment node\n * @jest-environment-options {"minutest": {"nope": 1}}\n */';
    expect(new Project({ "a.test.js": docblock + HEADER + source }).jest().output).toContain("minutest.nope");
  });

  test("an unsupported Jest", () => {
    const project = new Project({
      "node_modules/jest/package.json": {},
      "node_modules/@jest/core/package.json": {},
      "node_modules/jest-config/package.json": {},
      "node_modules/jest-circus/package.json": { version: "28.1.3" },
    });
    const { output } = project.node([
      "-e",
      'try { require("minutest-jest/jest-preset") } catch (e) { console.log(e.message) }',
    ]);
    expect(output).toContain("Jest 28.1.3 is not supported. Install Jest 29.7 or 30");
  });
});
