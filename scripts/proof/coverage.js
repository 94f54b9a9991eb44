// Measures which branches of the core the tests reach, in whichever process they run.
const { execFileSync, spawnSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { pathToFileURL } = require("node:url");
const { createWorkspace } = require("../workspace");
const { FOLDERS, TESTS } = require("./core");

// While V8 counts, it keeps every function alive, and a worker is slow to exit.
const PATTERN = "^(?!.*(detectLeaks|keeps .* alive|scopes work))";

const root = path.join(__dirname, "..", "..");
const run = (args, env) =>
  spawnSync(process.execPath, args, { cwd: root, stdio: "inherit", env: { ...process.env, ...env } }).status;
const build = (...flags) =>
  execFileSync(process.execPath, [require.resolve("../build"), ...flags], { stdio: "inherit" });

function scriptsIn(file) {
  try {
    return JSON.parse(fs.readFileSync(file, "utf8")).result;
  } catch {
    // Its process was killed while it wrote.
    return [];
  }
}

build("--sourceMap");
const workspace = createWorkspace();
try {
  // With them, the package's stack frames would not read as they do for users.
  const dist = path.join(workspace, "node_modules", "minutest-jest", "dist");
  for (const name of fs.readdirSync(dist, { recursive: true }))
    if (name.endsWith(".map")) fs.rmSync(path.join(dist, name));
  const raw = path.join(workspace, "v8-coverage");
  const tests = TESTS.map((folder) => `__tests__/${folder}`);
  const status = run([require.resolve("jest/bin/jest"), "--ci", `--testNamePattern=${PATTERN}`, ...tests], {
    MINUTEST_WORKSPACE: workspace,
    NODE_V8_COVERAGE: raw,
  });
  // The inline projects load the workspace's copy of the package.
  const built = pathToFileURL(path.join(root, "dist")).href;
  const copy = pathToFileURL(dist).href;
  for (const file of fs.readdirSync(raw).map((name) => path.join(raw, name))) {
    const scripts = scriptsIn(file).map((script) => ({
      ...script,
      url: script.url.replace(copy, built),
    }));
    fs.writeFileSync(file, JSON.stringify({ result: scripts.filter(({ url }) => url.startsWith(built)) }));
  }
  const report = [
    require.resolve("c8/bin/c8.js"),
    "report",
    `--temp-directory=${raw}`,
    "--reporter=text",
    "--reporter=json",
    "--exclude-after-remap",
  ];
  const gate = ["--check-coverage", "--branches=95", "--lines=0"];
  process.exitCode =
    run([...report, ...gate, ...FOLDERS.map((folder) => `--include=lib/${folder}/**`)]) || status;
} finally {
  fs.rmSync(workspace, { recursive: true, force: true });
  build();
}
