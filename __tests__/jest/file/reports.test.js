const fs = require("node:fs");
const { inlineProject, runFile } = require("../../support/project");

test("a failure names what was done to a missing fixture, and which labels fall short", () => {
  const { messages } = runFile(`
    rootContext("c", ({ test, theory }) => {
      test("sets", (f) => { f.size = 1; });
      theory("labels", { n: [1, 2] }, (_, __, t) => t.label("met"), { cover: { met: 2, unmet: 1 } });
    });`);
  expect(messages.sets).toContain('set "size" on the fixture');
  expect(messages.labels.match(/"\w+".*\(needs \d\)/g)).toEqual([expect.stringMatching(/^"unmet"/)]);
});

test("only a test that passed on a retry is pointed to the flaky command", () => {
  const project = inlineProject(`
    rootContext("c", ({ test }) => {
      test("at once", () => {}, { retries: 1 });
      test("later", (_, t) => t.attempt === 2, { retries: 1 });
      test("never", () => false, { retries: 1 });
    });`);
  fs.renameSync(project.path("package-lock.json"), project.path("yarn.lock"));
  expect(project.jest().output.match(/"c [\w ]+" passed only.*/g)).toEqual([
    '"c later" passed only at attempt 2. To learn why: yarn minutest-jest flaky a.test.js',
  ]);
});

test("a refusal of approve names that verb, and a diff marks where it cuts a long line", () => {
  const project = inlineProject(
    `rootContext("c", ({ test }) => test("t", (_, t) => t.approve("long.txt", "b".repeat(300))));`,
  );
  const run = project
    .write({
      "long.txt": "a".repeat(300),
      "b.test.js": 'require("minutest-jest").describe("c", (b) => b.approve("a", 1));',
    })
    .jest();
  expect(run.messages.t).toMatch(/- a{200}…\n\+ b{200}…\n/);
  expect(run.fileMessages["b.test.js"]).toContain("approve()");
});

test("what was left open is reported once, also where some tests are skipped", () => {
  const { output } = runFile(
    'test("opens", () => void setTimeout(() => {}, 600)); test.skip("rests", () => {});',
    {
      testEnvironmentOptions: { minutest: { detectOpenResources: true } },
    },
  );
  expect(output.match(/is still open/g)).toHaveLength(1);
});

test("an old test's own error comes before that of its fixture's tear-down", () => {
  const { tests } = runFile(`
    const { defineFixture, forEachTest } = require("minutest-jest");
    forEachTest(defineFixture("f", (t) => t.defer(() => { throw new Error("second"); })));
    test("t", () => { throw new Error("first"); });`);
  expect(tests[0].failureMessages).toEqual([
    expect.stringContaining("first"),
    expect.stringContaining("second"),
  ]);
});

test("a property whose snapshot matched is still shrunk", () => {
  const project = inlineProject(`
    const fc = require("minutest-jest/fast-check");
    rootContext("c", ({ property }) =>
      property("t", { n: fc.integer({ min: 5 }) }, (_, { n }) => {
        expect("same").toMatchSnapshot();
        expect(n).toBe(0);
      }),
    );`);
  project.jest(["--seed=1"]);
  expect(project.jest(["--ci", "--seed=1"]).messages.t).toContain("Failed for n = 5\n");
});

test("each implementation of a contract gets an example as it was written, also after one has passed on it", () => {
  const { log } = runFile(`
    const fc = require("minutest-jest/fast-check");
    const examples = [{ list: [1] }];
    for (const name of ["a", "b"])
      rootContext(name, ({ property }) =>
        property("t", { list: fc.constant([]) }, (_, { list }) => void (list.length > 0 && log(list.push(2))), { examples }),
      );`);
  expect(log).toEqual(["2", "2"]);
});

test("a body may return an object of the user's own class whose name ends in Property", () => {
  const { statuses } = runFile(`
    class RentalProperty { shrink() {} }
    rootContext("c", ({ test }) => test("t", () => new RentalProperty()));`);
  expect(statuses).toEqual({ t: "passed" });
});
