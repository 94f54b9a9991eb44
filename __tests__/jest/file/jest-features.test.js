const { spawn } = require("node:child_process");
const { once } = require("node:events");
const {
  HEADER,
  Project,
  expectAllToPass,
  inlineProject,
  installed,
  node,
  runFile,
} = require("../../support/project");

const suite = (count, body = "() => log(t)") =>
  Object.fromEntries(
    Array.from({ length: count }, (_, index) => [
      `${index}.test.js`,
      `${HEADER}
        rootContext(
          "c",
          () => 1,
          ({ test }) => {
            for (const t of ["${index}a", "${index}b"]) test(t, ${body});
          },
        );`,
    ]),
  );

test("snapshots are written in contracts, retries and concurrent tests, but never under --ci", () => {
  const project = inlineProject(
    `
    jest.retryTimes(1);
    rootContext("retry", ({ test }) =>
      test("t", (_, t) => {
        expect("same").toMatchSnapshot();
        expect(t.attempt).toBe(2);
      }),
    );
    const contract = ({ test }) => {
      test("file", (f) => expect(f).toMatchSnapshot());
      test("inline", (f) => expect(typeof f).toMatchInlineSnapshot());
    };
    rootContext("one", () => 1, contract);
    rootContext("two", () => 2, contract);`,
    { prettierPath: null },
  );
  project.write({
    "b.test.js": `${HEADER} rootContext("c", ({ test }) =>
      test.concurrent.each([20, 1])("%i", async (_, ms) => {
        await sleep(ms);
        expect(ms).toMatchSnapshot();
      }));`,
  });
  const source = project.read("a.test.js");
  expect(project.jest().status).toBe(1);
  expect([project.read("__snapshots__/a.test.js.snap"), project.read("a.test.js")]).toEqual([
    undefined,
    source,
  ]);

  expectAllToPass(project.jest([]), 7);
  expect(project.read("a.test.js")).toContain('toMatchInlineSnapshot(`"number"`)');
  expect(project.read("__snapshots__/a.test.js.snap").match(/(?<=exports\[`).*(?=`\])/g)).toEqual([
    "one file 1",
    "retry t 1",
    "two file 1",
  ]);
  expect(project.read("__snapshots__/b.test.js.snap")).toMatch(/`c 1 1`\] = `1`[^]*`c 20 1`\] = `20`/);
  expectAllToPass(project.jest(), 7);
});

test("the shards together run each test once, on several workers and in random order", () => {
  const project = new Project(suite(6));
  const shards = [1, 2, 3].map(
    (shard) => project.jest([`--shard=${shard}/3`, "--maxWorkers=2", "--randomize", "--no-cache"]).log,
  );
  expect(shards.map((log) => log.length)).toEqual([4, 4, 4]);
  expect(shards.flat().sort().join("")).toBe("0a0b1a1b2a2b3a3b4a4b5a5b");
});

test("failures cross from workers whole, into --json and jest-junit", () => {
  const project = new Project(
    suite(
      2,
      `
        () => {
          const loop = { big: 1n };
          loop.loop = loop;
          throw Object.assign(new Error("<b> & c"), { loop });
        }`,
    ),
  );
  const run = project.jest(["--maxWorkers=2", "--no-cache", "--reporters=jest-junit"]);
  expect(Object.values(run.messages)).toEqual(
    Array(4).fill(expect.stringContaining("<b> & c\n\nFixture: 1")),
  );
  expect(project.read("junit.xml").match(/<failure>Error: &lt;b&gt; &amp; c\s+Fixture: 1/g)).toHaveLength(4);
});

test("--bail stops after the first failing file, with its fixtures closed", () => {
  const project = new Project(
    suite(3, `(_, { defer }) => { defer(() => log("closed")); throw new Error("boom"); }`),
  );
  expect(project.jest(["--bail"])).toMatchObject({ status: 1, log: ["closed", "closed"] });
});

test("--coverage counts the user's code alone", () => {
  const project = new Project({
    ...suite(1, `() => require("./used")()`),
    "used.js": "module.exports = () => 1;",
  });
  expect(Object.keys(project.jest(["--coverage"]).report.coverageMap)).toEqual([project.path("used.js")]);
});

test("--detectOpenHandles finds the user's leak and none of ours", () => {
  const handles = (wrap) =>
    runFile(
      `rootContext("c", ({ shared, fixture, test }) => {
        const server = shared((t) => ${wrap}(require("net").createServer().listen("shared.sock")));
        fixture(server);
        test("t", (_, t) => { ${wrap}(require("net").createServer().listen("test.sock")); return sleep(5); });
      });`,
      {},
      ["--detectOpenHandles", "--forceExit"],
    ).output;
  const closed = handles("t.use");
  expect(closed).toContain("1 passed");
  expect(closed).not.toContain("open handle");
  expect(handles("")).toContain("2 open handles");
});

test("an uncaught error fails its test, and the tear-down still runs", () => {
  const run = runFile(`rootContext("c", ({ test }) => test("t", async (_, t) => {
    t.defer(() => log("closed")); setTimeout(() => { throw new Error("stray"); }); await sleep(20); t.skip();
  }));`);
  expect([run.statuses.t, run.log]).toEqual(["failed", ["closed"]]);
});

test("watch mode runs a changed file again, with new shared values", async () => {
  const source = (name) =>
    `${HEADER} rootContext("c", ({ shared, test }) => test("t", shared(() => log("${name}"))));`;
  const project = new Project({ "src/a.test.js": source("first") }, { roots: ["<rootDir>/src"] });
  const watcher = spawn(node, [installed("jest", "bin", "jest.js"), "--watchAll"], project.spawnOptions());
  let output = "";
  watcher.stderr.on("data", (chunk) => (output += chunk));
  const until = async (runs, poke) => {
    while (output.split("Ran all test suites").length <= runs && watcher.exitCode === null) {
      poke?.();
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
  };
  try {
    await until(1);
    await until(2, () => project.write({ "src/a.test.js": source("second") }));
    expect(project.read("events.log")).toMatch(/^first\nsecond\n/);
  } finally {
    watcher.kill();
    await once(watcher, "exit");
  }
});

test("--detectLeaks finds no sandbox that fixtures or the options keep", () => {
  const source = `
    const { defineFixture, forEachTest } = require("minutest-jest");
    const value = forEachTest(defineFixture("value", () => ({})));
    it("old", () => console.log(value()));
    it("loads an ES module", async () => expect((await import("es-only")).default).toBe(1));
    rootContext("c", () => [], ({ test, theory, property }) => {
      test("retried", (_, t) => t.soft(() => t.attempt > 1), { retries: 1 });
      test("polls", (_, t) => t.eventually(() => true));
      theory("theory", { n: [1, 2] }, () => true);
      property("property", { n: require("minutest-jest/fast-check").nat() }, () => true);
    });`;
  const minutest = { logs: "failed", detectOpenResources: true, detectSharedState: true };
  const flags = ["--ci", "--detectLeaks", "--reporters=default", "--reporters=minutest-jest/timings"];
  const project = inlineProject(source, { testEnvironmentOptions: { minutest } }).write({
    "node_modules/es-only/package.json": { type: "module", main: "index.js" },
    "node_modules/es-only/index.js": "export default 1;",
  });
  expectAllToPass(project.jest(flags), 6);
});
