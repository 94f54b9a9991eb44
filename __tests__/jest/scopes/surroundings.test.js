// What the code of a worker or run fixture sees: variables, modules and timers.
const { inheritedFlags } = require("../../../dist/util/processes");
const {
  HEADER,
  Project,
  expectAllToPass,
  installed,
  jestMajor,
  jestMinor,
  onceForFile,
} = require("../../support/project");
const { ON_WORKERS } = require("../../support/scopes");

const DEFINE = `${HEADER} const { defineFixture } = require("minutest-jest");`;

const asking = (name, body = "") => `${HEADER}
  rootContext("c", require("./support").${name}, ({ test }) => {
    test(require("path").basename(__filename), async (value) => {
      ${body}
    });
  });`;

const project = (files, config) => new Project(files, { transformIgnorePatterns: [".*"], ...config });

describe("the same set-up code", () => {
  const PROBE = `
    const cp = require("child_process");
    const { once } = require("events");
    const { text } = require("stream/consumers");
    const { promisify } = require("util");
    const { Worker } = require("worker_threads");
    const idAtLoad = process.env.JEST_WORKER_ID;
    const args = ["-e", "process.stdout.write(String(process.env.PROBED))"];

    module.exports = async (place) => {
      const before = { ...process.env };
      process.env.PROBED = "own";
      process.env.NUMBER = 1;
      const children = {
        execSync: String(cp.execSync("echo $PROBED")).trim(),
        execFileSync: String(cp.execFileSync(process.execPath, args)),
        spawnSync: String(cp.spawnSync(process.execPath, args).stdout),
        exec: (await promisify(cp.exec)("echo $PROBED")).stdout.trim(),
        execFile: (await promisify(cp.execFile)(process.execPath, args)).stdout,
        spawn: await text(cp.spawn(process.execPath, args).stdout),
        fork: await text(cp.fork("./print.js", { silent: true }).stdout),
        thread: await text(new Worker("./print.js", { stdout: true }).stdout),
      };
      const seen = {
        children: [...new Set(Object.values(children))],
        number: typeof process.env.NUMBER,
        inherited: [before.FROM_SHELL, before.NODE_ENV],
        fromSetUpFile: before.FROM_SET_UP_FILE,
        workerId: [idAtLoad, require("./late"), String(cp.execSync("echo $JEST_WORKER_ID")).trim()],
        condition: require("#build"),
        mapped: require("./original"),
        realTimers: !setTimeout.clock && new Date().getFullYear() > 2000,
        cwd: process.cwd(),
      };
      delete process.env.PROBED;
      delete process.env.NUMBER;
      require("fs").writeFileSync(place + ".json", JSON.stringify(seen));
    };`;
  const seen = onceForFile(() => {
    const test = `${HEADER}
      const { inRun, inWorker } = require("./support");
      rootContext("c", ({ test }) => {
        test("t", (_, t) => Promise.all([inRun(t), inWorker(t)]));
      });`;
    const probed = project(
      {
        "package.json": { imports: { "#build": { source: "./source.js", default: "./stale.js" } } },
        "probe.js": PROBE,
        "print.js": "process.stdout.write(String(process.env.PROBED));",
        "late.js": "module.exports = process.env.JEST_WORKER_ID;",
        ...Object.fromEntries(
          ["source", "stale", "original", "mapped"].map((name) => [
            `${name}.js`,
            `module.exports = "${name}";`,
          ]),
        ),
        "global.js": 'module.exports = () => require("./probe")("global");',
        "set-up.js": `
          process.env.FROM_SET_UP_FILE = "db" + process.env.JEST_WORKER_ID;
          jest.useFakeTimers({ now: 0, doNotFake: ["nextTick"] });
          module.exports = () =>
            require("./probe")("file" + process.env.JEST_WORKER_ID + "-" + process.ppid);`,
        "support.js": `${DEFINE}
          const probe = require("./probe");
          exports.inRun = defineFixture("inRun", () => probe("run"), { scope: "run" });
          exports.inWorker = defineFixture("inWorker", () => probe("worker" + process.env.JEST_WORKER_ID), {
            scope: "worker",
          });`,
        "jest-pid.js": 'require("fs").writeFileSync("pid", String(process.pid)); module.exports = () => {};',
        "a.test.js": test,
        "b.test.js": test,
      },
      {
        globalSetup: "./global.js",
        globalTeardown: "./jest-pid.js",
        setupFiles: ["./set-up.js"],
        moduleNameMapper: { "^./original$": "./mapped" },
        testEnvironmentOptions: { customExportConditions: ["source", "node"] },
      },
    );
    const run = probed.jest(ON_WORKERS, { FROM_SHELL: "shell" });
    expectAllToPass(run, 2);
    expect(run.output).not.toContain("warning");
    return (place) => JSON.parse(probed.read(`${place.replace("JEST", probed.read("pid"))}.json`));
  });

  // Each difference below is a line in docs/named-fixtures.md.
  test("sees in a run fixture what it sees as globalSetup", () => {
    expect(seen()("global").children).toEqual(["own"]);
    expect(seen()("run")).toEqual({
      ...seen()("global"),
      fromSetUpFile: "db1",
      workerId: ["1", "1", "1"],
      condition: "source",
      mapped: "mapped",
    });
  });

  test.each(["1", "2"])("sees in a fixture of worker %s what it sees as a set-up file there", (id) => {
    expect(seen()(`file${id}-JEST`)).toMatchObject({ fromSetUpFile: `db${id}`, workerId: [id, id, id] });
    expect(seen()(`worker${id}`)).toEqual({
      ...seen()(`file${id}-JEST`),
      children: ["own"],
      number: "string",
      realTimers: true,
    });
  });
});

describe("variables that a build leaves changed", () => {
  const files = {
    "support.js": `${DEFINE}
      const child = () => String(require("child_process").execSync("echo $URL-$GONE-$OTHER")).trim();
      const inRun = (name, build) => (exports[name] = defineFixture(name, build, { scope: "run" }));
      const server = inRun("server", (t) => {
        process.env.URL = "secret";
        delete process.env.GONE;
        t.defer(() => log("run " + child()));
      });
      const schema = inRun("schema", (t) => server(t));
      inRun("other", () => void (process.env = { ...process.env, OTHER: "other" }));
      inRun("tidy", () => {
        process.env.TIDY = "for a while";
        delete process.env.TIDY;
      });
      exports.database = defineFixture("database", async (t) => {
        await schema(t);
        const fromRun = child();
        process.env.URL = "own" + process.env.JEST_WORKER_ID;
        await schema(t);
        t.defer(() => log("worker " + child()));
        return fromRun;
      }, { scope: "worker" });`,
    "a.test.js": asking(
      "database",
      'expect([value, process.env.URL]).toEqual(["secret--", "own" + process.env.JEST_WORKER_ID]);',
    ),
    "b.test.js": asking("database", 'expect(value).toBe("secret--");'),
    "c.test.js": asking("other"),
    "d.test.js": asking("tidy"),
  };

  test("reach the test files and worker fixtures that ask, and each scope's children", () => {
    const run = project(files).jest([...ON_WORKERS, "a.test", "b.test"]);
    expectAllToPass(run, 2);
    expect(run.log.sort()).toEqual(["run secret--", "worker own1--", "worker own2--"]);
  });

  test("fail a test whose file had another value or had found none, and show no value", () => {
    const looking = (code) => `${code}; ${asking("other")}`;
    const more = {
      "e.test.js": looking("const early = process.env.OTHER"),
      "f.test.js": looking('"OTHER" in process.env'),
      "g.test.js": looking('process.env.OTHER = "other"'),
      "h.test.js": looking("process.env.UNRELATED"),
      "i.test.js": `delete process.env.URL; ${asking("schema")}`,
      "j.test.js": `delete process.env.URL; delete process.env.GONE; ${asking("database", 'await require("./support").schema(t);').replace("(value)", "(_, t)")}`,
    };
    const run = project({ ...files, ...more }).jest(["--ci"], { URL: "mine", GONE: "here" });
    const foundNone = expect.stringContaining("process.env.OTHER, but this file had looked it up already");
    expect(run.messages).toMatchObject({
      "a.test.js": expect.stringContaining("process.env.URL, but this file has another value"),
      "c.test.js": "",
      "d.test.js": "",
      "e.test.js": foundNone,
      "f.test.js": foundNone,
      "g.test.js": "",
      "h.test.js": "",
      "i.test.js": expect.stringContaining('The fixture "server" changed process.env.GONE'),
      "j.test.js": "",
    });
    expect(Object.values(run.messages).join()).not.toMatch(/secret|own\d|mine/);
  });

  test("count a look-up in a set-up file", () => {
    const run = project({ ...files, "set-up.js": "process.env.OTHER;" }, { setupFiles: ["./set-up.js"] });
    expect(run.jest(["--ci", "c.test"]).messages["c.test.js"]).toContain("had looked it up already");
  });

  test("stay with their project, while another's fixtures run", () => {
    const names = ["a", "b"];
    const own = (name) => ({
      [`${name}/set-up.js`]: `process.env.URL = "${name}";`,
      [`${name}/support.js`]: `${DEFINE}
        const fs = require("fs");
        const child = () => String(require("child_process").execSync("echo $URL")).trim();
        exports.url = defineFixture("url", async (t) => {
          t.defer(() => log("${name} " + child()));
          fs.writeFileSync("${name}.started", "");
          while (!fs.existsSync("a.started") || !fs.existsSync("b.started")) await sleep(5);
          await sleep(20);
          return [process.env.URL, child()];
        }, { scope: "run" });`,
      [`${name}/${name}.test.js`]: asking("url", `expect(value).toEqual(["${name}", "${name}"]);`),
    });
    const projects = names.map((name) => ({
      preset: "minutest-jest",
      rootDir: name,
      setupFiles: ["./set-up.js"],
    }));
    const run = project({ ...own("a"), ...own("b") }, { projects }).jest(ON_WORKERS);
    expectAllToPass(run, 2);
    expect(run.log.sort()).toEqual(["a a", "b b"]);
  });
});

describe("a run fixture", () => {
  const withFixture = (factory, files, config) =>
    project(
      {
        "support.js": `${DEFINE}
          exports.one = defineFixture("one", ${factory}, { scope: "run", timeout: 5000 });`,
        "a.test.js": asking("one", "expect(value).toBe(1);"),
        ...files,
      },
      config,
    );
  const setUp = (source, config) => [{ "set-up.js": source }, { setupFiles: ["./set-up.js"], ...config }];
  const WAITS = "() => new Promise((resolve) => setTimeout(resolve, 5, 1))";

  test.each([
    ["Jest's legacy fake timers", "jest.useFakeTimers({ legacyFakeTimers: true });"],
    ["another library's fake timers", 'require("@sinonjs/fake-timers").install({ toFake: ["setTimeout"] });'],
    ["a replaced process.env", 'jest.replaceProperty(process, "env", { ...process.env });'],
  ])("builds after a set-up file with %s", (_, source) => {
    expectAllToPass(withFixture(WAITS, ...setUp(source)).jest(), 1);
  });

  test("can call import(), with no flag and no warning", () => {
    const files = { "one.mjs": "export default await Promise.resolve(1);" };
    const run = withFixture('async () => (await import("./one.mjs")).default', files).jest();
    expectAllToPass(run, 1);
    expect(run.output).not.toMatch(/warning/i);
  });

  test("under jsdom, goes without a set-up file that needs a window, and loads packages built for Node", () => {
    const [files, config] = setUp("window.matchMedia = () => {};", { testEnvironment: "jsdom" });
    const support = `${DEFINE}
      const inRun = defineFixture("inRun", () => Number("Server" in require("ws")), { scope: "run" });
      exports.one = defineFixture("one", (t) => inRun(t), { scope: "worker" });`;
    const strict = `/** @jest-environment-options {"minutest": {"strict": true}} */ ${asking("one")}`;
    const run = project(
      {
        ...files,
        "support.js": support,
        "a.test.js": asking("one", "expect(value).toBe(1);"),
        "b.test.js": strict,
      },
      config,
    ).jest();
    expect(run.messages).toEqual({
      "a.test.js": "",
      "b.test.js": expect.stringContaining("set-up.js threw"),
    });
    expect(run.output.match(/warning: The set-up file \S+set-up\.js threw \(window is not/g)).toHaveLength(1);
  });

  test("under Node, fails with a set-up file that throws", () => {
    const run = withFixture(
      "() => 1",
      ...setUp(
        `
          if (!global.seen && require("fs").existsSync("seen")) throw new Error("twice");
          require("fs").writeFileSync("seen", "");`,
      ),
    ).jest();
    expect(run.messages["a.test.js"]).toContain("twice");
  });

  test("has the export conditions of the project's own environment", () => {
    const files = {
      "package.json": { imports: { "#one": { own: "./one.js" } } },
      "one.js": "module.exports = 1;",
      "environment.js": `
        module.exports = class extends require("jest-environment-node").TestEnvironment {
          exportConditions() {
            return ["own"];
          }
        };`,
    };
    expectAllToPass(
      withFixture('() => require("#one")', files, { testEnvironment: "./environment.js" }).jest(),
      1,
    );
  });

  test("fails at the limit for loading, and says what it waited for", () => {
    const [files, config] = setUp(`
      const fs = require("fs");
      module.exports = () =>
        fs.existsSync("lock") ? new Promise(() => {}) : fs.writeFileSync("lock", "");`);
    files["hurry.js"] = `
      const real = setTimeout;
      globalThis.setTimeout = (callback, delay, ...rest) =>
        real(callback, delay === 45_000 ? 5000 : delay, ...rest);`;
    const run = withFixture("() => 1", files, config).jest(["--ci"], {
      NODE_OPTIONS: "--require ./hurry.js",
    });
    expect(run.messages["a.test.js"]).toMatch(/Exceeded timeout of 45000 ms while loading \S+set-up\.js/);
  });

  test("is built when Jest was started from node -e, which runs once", () => {
    const script = `
      if (fs.existsSync("started")) process.exit(9);
      fs.writeFileSync("started", "");
      require(${JSON.stringify(installed("jest"))}).run(["-i"]);`;
    expect(withFixture("() => 1").node(["-e", script]).output).toContain("Tests:       1 passed");
  });

  test.each([
    ["missing", "missing", /ENOENT.*set TMPDIR/],
    ["too deep for a socket", "x".repeat(100), /too long a path for a socket. Set TMPDIR/],
  ])("says what to do when the temporary folder is %s", (_, folder, message) => {
    const lost = withFixture("() => 1", { "b.test.js": asking("one") });
    const { messages } = lost.jest(ON_WORKERS, { TMPDIR: `/${folder}` });
    expect(Object.values(messages)).toEqual(Array(2).fill(expect.stringMatching(message)));
  });

  test("keeps no sandbox alive", () => {
    expectAllToPass(withFixture("() => 1").jest(["--ci", "--detectLeaks"]), 1);
  });

  const hasEntireDescribe = jestMajor === 30 && jestMinor >= 5;
  (hasEntireDescribe ? test : test.skip)("and a file fixture serve a file that is retried whole", () => {
    const source = `${DEFINE}
      jest.retryTimes(1, { entireDescribe: true });
      const file = defineFixture("file", (t) => (log("open"), t.defer(() => log("close"))), {
        scope: "file",
      });
      let attempts = 0;
      rootContext("c", require("./support").one, ({ test }) => {
        test("asks", (_, t) => file(t));
      });
      test("flaky", () => expect(++attempts).toBe(2));`;
    const run = withFixture("() => 1", { "a.test.js": source }).jest();
    expectAllToPass(run, 2);
    expect(run.log).toEqual(["open", "close", "open", "close"]);
  });
});

test.each([
  [["-e", "run()", "--no-warnings"], ["--no-warnings"]],
  [
    ["--input-type", "module", "--eval=run()", "-r", "a.js"],
    ["-r", "a.js"],
  ],
  [["-p", "-e", "run()"], []],
  [["--inspect-port", "1", "--inspect-brk", "--watch", "--expose-gc"], ["--expose-gc"]],
])("of Node's flags %j, a child gets %j", (flags, kept) => expect(inheritedFlags(flags)).toEqual(kept));
