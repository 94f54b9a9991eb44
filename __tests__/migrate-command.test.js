const { spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const { Project, TSCONFIG, expectAllToPass, installed, node } = require("./support/project");

const CLI = installed("minutest-jest", "dist", "migrate", "cli.js");
const migrate = (project, ...args) => project.node([CLI, "migrate", ...args]);
const suite = (body, setUp = "list = [];") =>
  `describe("d", () => {\n  let list;\n  beforeEach(() => {\n    ${setUp}\n  });\n  it("t", ${body});\n});\n`;
const SAFE = suite("() => expect(list).toEqual([])");

test("it prints a diff of Jest's test files, writes only when told, and then has no more to do", () => {
  const project = new Project({
    "a.test.js": SAFE,
    "b.test.js": suite("(done) => done(list)"),
    "other.js": SAFE,
  });
  fs.chmodSync(project.path("a.test.js"), 0o640);
  const dry = migrate(project);
  expect(dry.stdout).toMatch(/^--- a\/a.test.js\n\+\+\+ b\/a.test.js\n@@/);
  expect(dry.stdout).toMatch(
    /b.test.js:1: left alone: a test takes done[^]*1 converted, 1 left alone, 0 failed\n$/,
  );
  expect([dry.status, project.read("a.test.js")]).toEqual([0, SAFE]);

  expect(migrate(project, "--write").status).toBe(0);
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

test("--verify restores a file whose results differ, and leaves one that it cannot run", () => {
  const files = {
    "a.test.js": SAFE,
    "b.test.js": suite("() => expect(list.ready).toBe(true)", 'list = require("./load")();'),
    "c.test.js": `require("./missing");\n${SAFE}`,
    "load.js":
      "module.exports = () => { const it = {}; Promise.resolve().then(() => (it.ready = true)); return it; };",
  };
  const project = new Project(files);
  const { status, stdout } = migrate(project, "--write", "--verify");
  expect(stdout).toMatch(/b.test.js: failed: restored.*"d › t" passed.*"d › t" failed/);
  expect(stdout).toMatch(/c.test.js: failed: Jest ran none of its tests.*Cannot find module/);
  expect(stdout).toContain("1 converted, 0 left alone, 2 failed");
  expect([status, project.read("b.test.js"), project.read("c.test.js")]).toEqual([
    1,
    files["b.test.js"],
    files["c.test.js"],
  ]);
  expect(project.read("a.test.js")).not.toBe(SAFE);
});

test.each(["SIGINT", "SIGTERM"])("--verify restores the file on %s", async (signal) => {
  const source = suite("() => new Promise((resolve) => setTimeout(resolve, 500, list))");
  const project = new Project({ "a.test.js": source });
  const command = spawn(node, [CLI, "migrate", "--write", "--verify", "a.test.js"], project.spawnOptions());
  while (project.read("a.test.js") === source && command.exitCode === null) {
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
  command.kill(signal);
  const [status] = await once(command, "exit");
  expect([status > 128, project.read("a.test.js")]).toEqual([true, source]);
});

test("a bad file is named with the cause and left as it was, and the rest go on", () => {
  const bad = {
    "broken.js": ["describe(", "does not parse"],
    "latin1.js": [Buffer.from(`// é\n${SAFE}`, "latin1"), "not UTF-8"],
    "utf16.js": [Buffer.from(SAFE, "utf16le"), "not UTF-8"],
    "huge.js": [SAFE + " ".repeat(5 * 2 ** 20), "over the limit of 5 MB"],
    "locked.js": [SAFE, "cannot be written"],
  };
  const project = new Project({ "good.js": SAFE });
  for (const [name, [content]] of Object.entries(bad)) project.write({ [name]: content });
  fs.chmodSync(project.path("locked.js"), 0o444);
  const { status, stdout } = migrate(project, "--write", ...Object.keys(bad), "absent.js", "good.js");
  for (const [name, [content, cause]] of Object.entries(bad)) {
    expect(stdout).toMatch(new RegExp(`${name}: failed: .*${cause}`));
    expect(fs.readFileSync(project.path(name)).equals(Buffer.from(content))).toBe(true);
  }
  expect([status, stdout.split("\n").at(-2)]).toEqual([1, "1 converted, 0 left alone, 6 failed"]);
});

test("the command line has help, and names its mistakes", () => {
  const project = new Project({});
  expect(migrate(project, "--help")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("--verify"),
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
