const { execFileSync, spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const { setTimeout } = require("node:timers/promises");
const { hookSuite } = require("../../support/hook-suites");
const { Project, TSCONFIG, expectAllToPass, installed, node } = require("../../support/project");

const CLI = installed("minutest-jest", "dist", "cli.js");
const migrate = (project, ...args) => project.node([CLI, "migrate", ...args]);
const suite = (body, setUp = "list = [];") =>
  `describe("d", () => {\n  let list;\n  beforeEach(() => {\n    ${setUp}\n  });\n  it("t", ${body});\n});\n`;
// Plain CommonJS needs no Babel, which would take half of each run.
const PLAIN = { transformIgnorePatterns: [".*"] };
const SAFE = suite("() => expect(list).toEqual([])");

test("it prints a diff of Jest's test files, writes only when told, and then has no more to do", () => {
  const project = new Project({
    "a.test.js": SAFE,
    "b.test.js": suite("async (done) => done(list)"),
    "other.js": SAFE,
  });
  fs.chmodSync(project.path("a.test.js"), 0o640);
  const dry = migrate(project);
  expect(dry.stdout).toMatch(/^--- a\/a.test.js\n\+\+\+ b\/a.test.js\n@@/);
  expect(dry.stdout).toMatch(
    /b.test.js:1: left alone: a test takes done[^]*1 converted, 1 left alone, 0 failed\n$/,
  );
  expect([dry.status, project.read("a.test.js")]).toEqual([0, SAFE]);

  expect(migrate(project, "--write", "--no-verify")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/\nNothing was run.*--no-verify.*\n.*\n1 converted.*\n$/),
  });
  expect(project.read("a.test.js")).toContain("fixture(");
  expect(fs.statSync(project.path("a.test.js")).mode & 0o777).toBe(0o640);
  expect(migrate(project, "--write", "a.test.js").stdout).toContain("0 converted, 0 left alone, 0 failed");
});

test("a strict project still compiles, and keeps its snapshots", () => {
  const project = new Project({
    "tsconfig.json": {
      compilerOptions: { ...TSCONFIG.compilerOptions, noUnusedLocals: true, noUnusedParameters: true },
    },
    "a.test.ts": `import { beforeEach, describe, expect, it } from "@jest/globals";
      describe("d", () => {
        let list: Array<string | number>;
        let size = 0;
        beforeEach(() => { list = []; size = 1; });
        it.each([[1, "a"]])("row %i", (n, s) => expect(s.repeat(n)).toBe("a"));
        describe("e", () => {
          let last: string | undefined;
          beforeEach(() => { list.push("a"); last = undefined; });
          it("t", () => { last = "b"; expect([list, size, last]).toMatchSnapshot(); });
          it("u", () => expect(last).toBeUndefined());
        });
        describe.each\`
          n
          \${1}\`("f $n", ({ n }) => { it("v", () => expect(size).toBe(n)); });
      });`,
  });
  expectAllToPass(project.jest([]), 4);
  expect(migrate(project, "--write", ".").stdout).toContain("1 converted, 0 left alone, 0 failed");
  const run = project.jest();
  expectAllToPass(run, 4);
  expect(run.report.snapshot).toMatchObject({ matched: 1, unchecked: 0 });
});

test("--verify tries again with t.settle(), then restores only the describe at fault, and one file costs no other", () => {
  const sees = (title, body, setUp) => suite(body, setUp).replace('"d"', `"${title}"`);
  const late = sees(
    "late",
    "() => expect(list).toEqual(expect.objectContaining({ ready: true }))",
    'list = require("./load")();',
  );
  const upset = sees(
    "upset",
    '() => expect(list).not.toContain("lifecycle")',
    "list = require('./load').stack();",
  );
  const counted = sees(
    "counted",
    '() => { if (list.includes("lifecycle")) expect(1).toBe(1); }',
    "list = require('./load').stack();",
  );
  const files = {
    "a.test.js": SAFE,
    "b.test.js": late,
    "c.test.js": `require("./missing");\n${SAFE}`,
    "d.test.js": SAFE + upset,
    "e.test.js": counted,
    "f.test.js": suite("() => process.exit(list.length)"),
    "load.js": `
      module.exports = () => {
        const it = {};
        Promise.resolve().then(() => (it.ready = true));
        return Object.assign(it, { it });
      };
      module.exports.stack = () => new Error().stack;`,
  };
  const project = new Project(files, { ...PLAIN, maxWorkers: 1 });
  const { status, stdout } = migrate(project, "--write", "--verify");
  expect(project.read("b.test.js")).toContain("await testInfo.settle()");
  expect(stdout).toContain("b.test.js:6: added t.settle()");
  expect(stdout).toMatch(/c.test.js: failed: Jest could not run its tests.*Cannot find module/);
  expect(stdout).toMatch(
    /d.test.js:8: left alone: .*"upset › t" passed.*"upset › t" failed: .*not.toContain/,
  );
  expect(project.read("d.test.js")).toContain(upset);
  expect(project.read("d.test.js")).toContain("fixture(");
  expect(stdout).toMatch(/e.test.js: failed: left as it was.*made 0 assertions before, and 1 after/);
  expect(stdout).toMatch(/Files converted whole: 2. In part: 1.\n3 converted, 0 left alone, 3 failed\n$/);
  expect([status, project.read("c.test.js"), project.read("e.test.js")]).toEqual([
    1,
    files["c.test.js"],
    counted,
  ]);
});

test("--verify compares the compiler's errors, also where Jest checks no types", () => {
  const typed = (title, type, setUp, declaration) =>
    `${declaration}\n${suite("() => expect(list).toBeDefined()", setUp)}`
      .replace('"d"', `"${title}"`)
      .replace("list;", `list: ${type};`);
  const project = new Project(
    {
      "tsconfig.json": {
        compilerOptions: {
          ...TSCONFIG.compilerOptions,
          composite: true,
          declarationMap: true,
          tsBuildInfoFile: "built",
        },
        include: ["src"],
      },
      "a.test.ts": typed(
        "narrowed",
        "Shape",
        "list = { radius: 1 };",
        "type Shape = { radius: number } | { side: number };\nconst side = (of: { side: number }) => of.side;",
      ).replace("expect(list)", 'expect("side" in list ? side(list) : 0)'),
    },
    { transform: { "\\.ts$": "@swc/jest" } },
  );
  const { stdout } = migrate(project, "--write", "--verify", "a.test.ts");
  expect(stdout).toContain("1 converted, 0 left alone, 0 failed");
  expect(project.read("a.test.ts")).toContain("describe<{ list: Shape }>(");
  expect(fs.readdirSync(project.dir).filter((name) => name.startsWith(".minutest"))).toEqual([]);
});

test("--verify says so where types could not be checked", () => {
  const typed = SAFE.replace("list;", "list: number[];");
  const project = new Project(
    { "tsconfig.json": { ...TSCONFIG, include: ["."] }, "a.test.ts": typed, "broken.ts": "const = ;" },
    { transform: { "\\.ts$": "@swc/jest" } },
  );

  expect(migrate(project, "--write", "--verify").stdout).toMatch(
    /a.test.ts: its types were not checked, because tsc stopped early: broken.ts\(1,/,
  );
});

test("--verify does not blame the conversion for a test that fails by chance, and converts the rest", () => {
  const failsOnSecondRun = suite(`() => {
    require("fs").appendFileSync("runs", "x");
    expect([list, require("fs").readFileSync("runs", "utf8")]).not.toEqual([[], "xx"]);
  }`).replace('"d"', '"flaky"');
  const project = new Project({ "a.test.js": SAFE + failsOnSecondRun }, PLAIN);
  const { stdout } = migrate(project, "--write", "--verify");
  expect(stdout).toContain(
    'a.test.js:8: left alone: the results of "flaky › t" differ between runs of the same code. To find out why: npx minutest-jest flaky a.test.js\n',
  );
  expect(project.read("a.test.js")).toMatch(/fixture\(/);
  expect(project.read("a.test.js")).toContain(failsOnSecondRun);
  expect(project.read("a.test.js")).not.toContain("settle");
});

test("--verify copes with a config that prints, native ES modules and a child that globalSetup leaves", () => {
  const project = new Project({
    "package.json": { type: "module", scripts: { test: "NODE_OPTIONS=--experimental-vm-modules jest" } },
    "jest.config.js": `
      process.stdout.write("[env] loaded [2]\\n[env] loaded");
      export default { preset: "minutest-jest/esm", globalSetup: "./set-up.cjs", cacheDirectory: ".cache" };`,
    "set-up.cjs": `
      module.exports = () => {
        const child = require("child_process").spawn(
          process.execPath,
          ["-e", "setTimeout(() => {}, 100000)"],
          { stdio: "inherit" },
        );
        require("fs").appendFileSync("pids", child.pid + " ");
      };`,
    "a.test.js": `import "node:path";\nawait import.meta.url;\n${SAFE}`,
  });
  fs.rmSync(project.path("jest.config.json"));
  const { stdout } = migrate(project, "--write", "--verify");
  for (const pid of project.read("pids").trim().split(" ")) process.kill(pid);
  expect(stdout).toContain("1 converted, 0 left alone, 0 failed");
});

test("--verify on a folder leaves alone the files that Jest does not match", () => {
  const project = new Project(
    {
      "src/a.test.js": SAFE,
      "src/b.e2e.js": SAFE,
      "src/template.js": "describe(",
    },
    PLAIN,
  );
  const { status, stdout } = migrate(project, "--write", "src");
  expect(stdout).toMatch(
    /src.b.e2e.js: left alone: Jest would not run it[^]*1 converted, 1 left alone, 0 failed/,
  );
  expect([status, project.read("src/b.e2e.js")]).toEqual([0, SAFE]);
});

test("it follows the one export that a describe calls, through barrels", () => {
  const calling = (name) =>
    `import { ${name} } from "./support";\n${SAFE.replace("  it(", `  const made = ${name}();\n  it(`)}`;
  const project = new Project({
    "support/index.ts": 'export * from "./plain";\nexport { hooked as useClock, behaves } from "./jest";',
    "support/plain.js":
      "const make = (test) => test.id;\nmodule.exports = { makeTicket: () => make({}), unused: () => it() };",
    "support/jest.ts":
      "const tick = () => beforeEach(() => {});\nexport const hooked = () => tick();\nexport function behaves() { it.skip('t'); }",
    "plain.test.js": calling("makeTicket"),
    "hooks.test.js": calling("useClock"),
    "tests.test.js": calling("behaves"),
  });
  expect(migrate(project, ".").stdout.match(/^\S+: left alone: \S+ \w+ \w+|^\d+ converted/gm)).toEqual([
    "hooks.test.js:2: left alone: useClock() declares hooks",
    "tests.test.js:2: left alone: behaves() may declare",
    "1 converted",
  ]);
});

test("a file that passed Prettier still does, and another keeps its layout", () => {
  const long = suite('() => expect(list).toEqual(["a", "b", "c", "d", "e", "f", "g"])');
  const project = new Project({
    "package.json": { devDependencies: { prettier: "3" } },
    "pretty.test.js": long,
    "own.test.js": long.replace("list = []", "list  =  []"),
  });
  expect(migrate(project, "--write", "--no-verify", ".").status).toBe(0);
  expect(project.read("pretty.test.js")).toContain("({ list }) =>\n    expect");
  expect(project.read("own.test.js")).toMatch(/const list {2}= {2}\[\];[^]*\({ list }\) => expect/);
});

test("the diff applies, and gives what --write gives", () => {
  const files = Object.fromEntries(
    Array.from({ length: 90 }, (_, seed) => [
      `${seed}.test.js`,
      hookSuite(seed, { isFile: seed % 3 === 0 }).replaceAll("\n", seed % 5 ? "\n" : "\r\n"),
    ]),
  );
  const [patched, written] = [new Project(files), new Project(files)];
  execFileSync("git", ["apply", "--whitespace=nowarn"], {
    cwd: patched.dir,
    input: migrate(patched, ".").stdout,
  });
  migrate(written, "--write", "--no-verify", ".");
  expect(Object.keys(files).filter((name) => written.read(name) !== files[name]).length).toBeGreaterThan(30);
  for (const name of Object.keys(files)) expect(patched.read(name)).toBe(written.read(name));
});

/** Starts the command, and resolves once the converted text of a.test.js is running. */
async function verifying() {
  const source = suite(`async () => {
    if (!new Error().stack.includes("minutest-jest")) return;
    require("fs").writeFileSync("running", process.pid + "");
    while (!require("fs").existsSync("go")) await new Promise((resolve) => setTimeout(resolve, 10, list));
  }`);
  const project = new Project({ "a.test.js": source }, PLAIN);
  const command = spawn(node, [CLI, "migrate", "--write"], project.spawnOptions());
  let stdout = "";
  command.stdout.on("data", (text) => (stdout += text));
  while (!project.read("running") && command.exitCode === null) await setTimeout(10);
  const finish = async () => {
    project.write({ go: "" });
    const [status, signal] = await once(command, "close");
    return { status, signal, stdout };
  };
  return { project, source, command, finish };
}

test.concurrent.each(["SIGINT", "SIGKILL"])(
  "the file is as it was after a %s while it is verified",
  async (signal) => {
    const { project, source, command, finish } = await verifying();
    command.kill(signal);
    expect(await finish()).toMatchObject(signal === "SIGKILL" ? { signal } : { status: 130 });
    expect(project.read("a.test.js")).toBe(source);
  },
);

test.concurrent("an edit that is saved while the file is verified stays", async () => {
  const { project, source, finish } = await verifying();
  project.write({ "a.test.js": `${source}// Saved meanwhile.` });
  expect(await finish()).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/a.test.js: failed: .*edited meanwhile/),
  });
  expect(project.read("a.test.js")).toBe(`${source}// Saved meanwhile.`);
});

test("a bad file is named with the cause and left as it was, and the rest go on", () => {
  const bad = {
    "broken.js": ["describe(", "does not parse"],
    "latin1.js": [Buffer.from(`// é\n${SAFE}`, "latin1"), "not UTF-8"],
    "utf16.js": [Buffer.from(`\uFEFF${SAFE}`, "utf16le"), "not UTF-8"],
    "mac.js": [SAFE.replaceAll("\n", "\r"), "lines end in CR alone"],
    "huge.js": [SAFE + " ".repeat(5 * 2 ** 20), "over the limit of 5 MB"],
    "locked.js": [SAFE, "cannot be written"],
  };
  const project = new Project({ "good.js": SAFE }, { ...PLAIN, testMatch: ["**/*.js"] });
  for (const [name, [content]] of Object.entries(bad)) project.write({ [name]: content });
  fs.chmodSync(project.path("locked.js"), 0o444);
  const { status, stdout } = migrate(
    project,
    "--write",
    "--no-verify",
    ...Object.keys(bad),
    "absent.js",
    "good.js",
  );
  for (const [name, [content, cause]] of Object.entries(bad)) {
    expect(stdout).toMatch(new RegExp(`${name}: failed: .*${cause}`));
    expect(fs.readFileSync(project.path(name)).equals(Buffer.from(content))).toBe(true);
  }
  expect([status, stdout.split("\n").at(-2)]).toEqual([1, "1 converted, 0 left alone, 7 failed"]);
});

test("a file's name cannot steer the terminal", () => {
  const { stdout } = migrate(new Project({}), "\x1b[2J\x9b2J.js");
  expect(stdout).toContain("\\u001b[2J\uFFFD2J.js: failed");
});

test("the command line has help, and names its mistakes", () => {
  const project = new Project({});
  expect(migrate(project, "--help")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("--no-verify"),
  });
  expect(migrate(project, "--verify")).toMatchObject({
    status: 2,
    output: expect.stringContaining("needs --write"),
  });
  expect(migrate(project, "--wirte")).toMatchObject({
    status: 2,
    output: expect.stringContaining("--wirte"),
  });
});
