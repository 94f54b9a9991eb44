const {
  HEADER,
  Project,
  TSCONFIG,
  expectAllToPass,
  inlineProject,
  runFile,
} = require("../../support/project");

test.each([
  [false, "passed"],
  [undefined, "failed"],
])(
  "Testing Library, with jestHooksPerCase %s: a case that needs the last one's DOM has %s",
  (perCase, status) => {
    const run = runFile(
      `
    const { createElement } = require("react");
    const { render, screen } = require("@testing-library/react");
    rootContext("c", ({ theory }) => {
      theory("t", { n: [1, 2] }, (_, { n }) => {
        render(createElement("p", null, "item " + n));
        screen.getByText("item 1");
      });
    });`,
      { testEnvironment: "jsdom", testEnvironmentOptions: { minutest: { jestHooksPerCase: perCase } } },
    );
    expect(run.statuses.t).toBe(status);
    expect(run.messages.t.includes("Failed for n = 2")).toBe(status === "failed");
  },
);

test("zone.js's fakeAsync works in every step, also after an async one", () => {
  const project = inlineProject(
    `
    const { combine, defineFixture } = require("minutest-jest");
    const { fakeAsync, tick } = Zone[Zone.__symbol__("fakeAsyncTest")];
    const ticks = fakeAsync(() => {
      let fired = false;
      setTimeout(() => (fired = true), 60_000);
      tick(60_000);
      expect(fired).toBe(true);
    });
    const named = defineFixture("named", ticks);
    rootContext("c", combine({ slow: () => sleep(1), named, ticks }), (b) => {
      b.transform((node) => ({ ...node, body: async (f, t) => (await sleep(1), node.body(f, t)) }));
      const value = b.shared(ticks);
      b.around(async (_, next) => (await sleep(1), next()));
      b.before(() => value());
      b.before(ticks);
      b.after(ticks);
      b.test("test", ticks);
      b.test("defer", (_, t) => t.defer(ticks));
      b.theory("theory", { n: [1, 2] }, ticks);
      b.scenario("scenario", (s) => s.Given("a wait", () => sleep(1)).Then("it ticks", ticks));
    });`,
    { testEnvironment: "jsdom", setupFilesAfterEnv: ["./zone.js"] },
  );
  expectAllToPass(project.write({ "zone.js": 'require("zone.js"); require("zone.js/testing");' }).jest(), 4);
});

const FIXTURE_FILE = `
  rootContext("c", ({ property, test }) => {
    test.each([1])("waits %i", () => new Promise((resolve) => require("fs").stat(".", () => resolve())), 1000);
    test.failing("hangs", never, 50);
    property("property", { n: arbitrary }, async () => true);
  });`;

test.each([
  ["sinon's timers", 'require("@sinonjs/fake-timers").install({ toNotFake: ["nextTick"] });'],
  ["a spy on readFileSync", 'jest.spyOn(require("fs"), "readFileSync").mockReturnValue("");'],
  ["a readFileSync left mocked", 'require("fs").readFileSync = jest.fn();'],
])("%s above the first rootContext spoil neither that file nor the next", (_, poison) => {
  const head = `${HEADER} const arbitrary = require("minutest-jest/fast-check").nat();`;
  const project = new Project(
    {
      "a.test.js": `${head} ${poison} ${FIXTURE_FILE}`,
      "b.test.js": `${HEADER} rootContext("d", ({ test }) => test.failing("hangs", never, 50));`,
    },
    { testEnvironmentOptions: { minutest: { detectSharedState: true } } },
  );
  expectAllToPass(project.jest(["--ci=false"]), 4);
});

test("a JavaScript test can spy on readFileSync and then require TypeScript", () => {
  const project = new Project({
    "tsconfig.json": TSCONFIG,
    "typed.ts": "export const n: number = 1;",
    "a.test.js": `
      test("t", () => {
        jest.spyOn(require("fs"), "readFileSync").mockReturnValue("");
        expect(require("./typed").n).toBe(1);
      });`,
  });
  expectAllToPass(project.jest(), 1);
});
