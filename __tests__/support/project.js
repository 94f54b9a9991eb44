const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const { createRequire } = require("node:module");
const path = require("node:path");

const workspace = process.env.MINUTEST_WORKSPACE;
const node = process.env.MINUTEST_NODE ?? process.execPath;
const installed = (...parts) => path.join(workspace, "node_modules", ...parts);
const [jestMajor, jestMinor] = JSON.parse(fs.readFileSync(installed("jest", "package.json"), "utf8"))
  .version.split(".")
  .map(Number);

/** One of Jest's own packages, which an installer need not have hoisted. */
const jestFile = (name) =>
  ["jest", "@jest/core", "jest-config", name].reduce(
    (from, next) => createRequire(from).resolve(next),
    installed("a.js"),
  );

/** The first line of an inline test file. `log` appends to the project's event log. */
const HEADER =
  'const { rootContext, assume } = require("minutest-jest"), ' +
  'log = (line) => require("fs").appendFileSync("events.log", line + "\\n"), ' +
  "never = () => new Promise(() => {}), sleep = (ms) => require('timers/promises').setTimeout(ms);";

const TSCONFIG = {
  compilerOptions: {
    target: "es2022",
    // Reading the DOM's types would take a third of each check.
    lib: ["es2022"],
    module: "commonjs",
    rootDir: ".",
    strict: true,
    esModuleInterop: true,
    skipLibCheck: true,
    types: ["jest", "node"],
  },
};

// Windows has no named pipes in its file system.
let mayRunWarm = process.platform !== "win32";
// These look at the whole process or end it, and jest-junit keeps the folder that it was loaded in.
const NEEDS_NEW_PROCESS = /^--(detect|forceExit|bail|testEnvironmentOptions)|jest-junit/;

/** For a test file about signals, caches, leaks or loading, where what a process has done before matters. */
function useNewProcesses() {
  mayRunWarm = false;
}

// Optimising takes longer than these short runs gain by it, above all for a database's WebAssembly.
const NODE_FLAGS = ["--liftoff-only", "--no-opt"];

// Jest loads each transformer in each process, even if it ignores every file. These keys replace the preset's.
const UNUSED_TRANSFORMS = Object.fromEntries(
  ["^.+\\.[cm]?tsx?$", "\\.[jt]sx?$"].map((pattern) => [pattern, require.resolve("./unused-transformer")]),
);

// The projects load the same packages, so they share the code that V8 has compiled for those.
const CODE_CACHE = ".cache/minutest-jest/code";
const SHARED_CODE_CACHE = path.join(workspace, "code-cache");

class Project {
  #mayRunWarm = mayRunWarm;

  constructor(files, config = {}, parent = workspace) {
    this.dir = fs.mkdtempSync(path.join(parent, "project-"));
    const jest = {
      preset: "minutest-jest",
      cacheDirectory: path.join(this.dir, ".cache"),
      watchman: false,
      ...(config.transformIgnorePatterns?.[0] === ".*" && { transform: UNUSED_TRANSFORMS }),
      ...config,
    };
    // Without a lock file, advice would name whatever installed the workspace.
    this.write({ "package.json": {}, "package-lock.json": "", "jest.config.json": jest, ...files });
    fs.mkdirSync(SHARED_CODE_CACHE, { recursive: true });
    fs.mkdirSync(path.dirname(this.path(CODE_CACHE)), { recursive: true });
    if (!fs.existsSync(this.path(CODE_CACHE)))
      fs.symlinkSync(SHARED_CODE_CACHE, this.path(CODE_CACHE), "junction");
  }

  withOwnCodeCache() {
    if (fs.lstatSync(this.path(CODE_CACHE)).isSymbolicLink()) fs.rmSync(this.path(CODE_CACHE));
    return this;
  }

  write(files) {
    for (const [name, content] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
      const isText = typeof content === "string" || Buffer.isBuffer(content);
      fs.writeFileSync(this.path(name), isText ? content : JSON.stringify(content));
    }
    return this;
  }

  path(name) {
    return path.join(this.dir, name);
  }

  read(name) {
    return fs.existsSync(this.path(name)) ? fs.readFileSync(this.path(name), "utf8") : undefined;
  }

  /** As `useNewProcesses`, for this project alone. */
  inNewProcess() {
    this.#mayRunWarm = false;
    return this;
  }

  spawnOptions(env) {
    const inherited = { ...process.env, FORCE_COLOR: "0", CI: "false", JEST_WORKER_ID: undefined };

    return {
      cwd: this.dir,
      encoding: "utf8",
      timeout: 120_000,
      maxBuffer: 2 ** 26,
      env: { ...inherited, ...env },
    };
  }

  node(args, env) {
    const { status, stdout, stderr } = spawnSync(node, [...NODE_FLAGS, ...args], this.spawnOptions(env));
    return { status, stdout, output: stderr + stdout };
  }

  /** Runs Jest's command line with these arguments alone. */
  run(args, env = {}) {
    const isWarm = this.#mayRunWarm && !env.NODE_OPTIONS && !args.some((arg) => NEEDS_NEW_PROCESS.test(arg));
    if (isWarm) return globalThis.runWarm(node, workspace, this.spawnOptions(env), args);
    return this.node([installed("jest", "bin", "jest.js"), ...args], env);
  }

  /** Runs the real Jest. `statuses` and `messages` are keyed by test title. */
  jest(args = ["--ci"], env = {}) {
    for (const name of ["events.log", "results.out"]) fs.rmSync(this.path(name), { force: true });
    const workers = args.some((arg) => arg.startsWith("--maxWorkers")) ? [] : ["--runInBand"];
    const { status, output } = this.run(["--json", "--outputFile=results.out", ...workers, ...args], env);
    const report = JSON.parse(this.read("results.out") ?? '{"testResults":[]}');
    const tests = report.testResults.flatMap((file) => file.assertionResults);
    const byTitle = (pick) => Object.fromEntries(tests.map((test) => [test.title, pick(test)]));
    return {
      dir: this.dir,
      status,
      output,
      report,
      tests,
      statuses: byTitle((test) => test.status),
      messages: byTitle((test) => test.failureMessages.join("\n")),
      fileMessages: Object.fromEntries(
        report.testResults.map((file) => [path.basename(file.name), file.message]),
      ),
      log: this.read("events.log")?.trimEnd().split("\n") ?? [],
    };
  }
}

// Plain CommonJS needs no Babel, and loading it would take half of each run.
const inlineProject = (source, config) =>
  new Project({ "a.test.js": HEADER + source }, { transformIgnorePatterns: [".*"], ...config });
const runFile = (source, config, args) => inlineProject(source, config).jest(args);

/** A value that the tests of a block share, such as one run of Jest. The result gives it to the running test. */
function onceForFile(build) {
  const { defineFixture, forEachTest } = require("minutest-jest");
  return forEachTest(defineFixture("a value for the file", build, { scope: "file", timeout: 300_000 }));
}

/** Shows Jest's output if it does not. */
function expectAllToPass(run, count) {
  expect(run.status === 0 ? "" : run.output).toBe("");
  expect(run.tests.map((test) => test.status)).toEqual(Array(count).fill("passed"));
}

module.exports = {
  HEADER,
  NODE_FLAGS,
  Project,
  TSCONFIG,
  expectAllToPass,
  inlineProject,
  installed,
  jestFile,
  jestMajor,
  jestMinor,
  node,
  onceForFile,
  runFile,
  useNewProcesses,
  workspace,
};
