// Runs the end-to-end tests against real installations of the packed package.
// Usage: npm run test:matrix -- [part of a row's label]
const { execFileSync, spawnSync } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { pathToFileURL } = require("node:url");

const root = path.join(__dirname, "..");
const { dependencies, devDependencies } = require("../package.json");
const {
  FOCUSED_IN_TYPESCRIPT,
  files: manual,
  heavyRecipes,
  installsOn,
  pages,
} = require("../__tests__/support/manual");
const { copyProject, pack } = require("./smoke/install");
const { passesUnderWine } = require("./smoke/wine");

const GIT_URL = `git+${pathToFileURL(root)}`;
// ts-jest needs 6 under the usual name, which is how a team that has both installs them.
const BESIDE_7 = "typescript@npm:@typescript/typescript6";
const ROWS = [
  { jest: "29.7", node: 20, typescript: "5", installer: "npm", from: "tarball" },
  { jest: "29.7", node: 22, typescript: "6", installer: "pnpm", from: "tarball" },
  { jest: "29.7", node: 24, typescript: "7", installer: "npm", from: "git" },
  { jest: "30.0", node: 20, typescript: "5", installer: "npm", from: "tarball" },
  { jest: "30.4", node: 22, typescript: "6", installer: "npm", from: "tarball" },
  { jest: "30", node: 20, typescript: "6", installer: "npm", from: "git" },
  { jest: "30", node: 22, typescript: "7", installer: "npm", from: "tarball" },
  { jest: "30", node: 24, typescript: "6", installer: "pnpm", from: "tarball" },
];
// What the inline projects import, beside Jest and the package.
const TOOLS = [
  "ts-jest",
  "@types/node",
  "@swc/core",
  "@swc/jest",
  "@babel/preset-env",
  "@babel/preset-typescript",
  "jest-junit",
  "expect-type",
  "typescript5",
  "typescript7",
  "fast-check",
  "prettier",
  "eslint-plugin-jest",
  "typescript-eslint",
  ...["react", "react-dom", "@types/react", "@testing-library/react", "@testing-library/dom"],
  ...["zone.js", "@sinonjs/fake-timers", "ws", "pg", "supertest"],
];
// These run in the outer Jest, so no row would change their results.
const NOT_END_TO_END = [
  "examples/",
  "lifecycle/direct",
  "named-graphs",
  "eslint/rules",
  "layers",
  "editors",
  "manual",
  "doc-comments",
  "migrate/source",
  "migrate/effects",
  "migrate/types",
  "flaky/search",
];

const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "minutest-matrix-")));
const run = (cwd, command, args) => execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe" });

/** Runs this repository's own tests. */
function testsPass(args, env) {
  const options = { cwd: root, env: { ...process.env, ...env }, stdio: "inherit" };
  return (
    spawnSync(process.execPath, [require.resolve("jest/bin/jest"), "--ci", ...args], options).status === 0
  );
}

function folder(name) {
  const directory = path.join(scratch, name);
  fs.mkdirSync(directory);
  fs.writeFileSync(path.join(directory, "package.json"), "{}");
  return directory;
}

function tool(name, version, executable) {
  const label = `${path.basename(name)}-${version}`;
  if (!fs.existsSync(path.join(scratch, label))) run(folder(label), "npm", ["install", `${name}@${version}`]);
  return path.join(scratch, label, "node_modules", name, "bin", executable);
}

function nodeOf(version) {
  const prefix = path.join(scratch, `node-${version}`);
  if (!fs.existsSync(prefix))
    run(scratch, "micromamba", ["create", "-y", "-p", prefix, "-c", "conda-forge", `nodejs=${version}`]);
  return path.join(prefix, "bin", "node");
}

/** Runs the smoke test with Yarn's Plug'n'Play, where packages are read from archives and there is no node_modules. */
function passesWithYarn(tarball, nodeVersion) {
  // TypeScript 7 is a native program, which cannot read those archives.
  const cwd = copyProject(folder(`yarn-on-${nodeVersion}`), tarball, { hasTypeScript: false });
  fs.writeFileSync(path.join(cwd, "yarn.lock"), "");
  const env = {
    ...process.env,
    YARN_NPM_REGISTRY_SERVER: run(root, "npm", ["config", "get", "registry"]).trim(),
    YARN_ENABLE_IMMUTABLE_INSTALLS: "false",
    YARN_ENABLE_TELEMETRY: "false",
  };
  const yarn = (...args) =>
    spawnSync(nodeOf(nodeVersion), [tool("@yarnpkg/cli-dist", 4, "yarn.js"), ...args], {
      cwd,
      env,
      stdio: "inherit",
    }).status === 0;
  return yarn("install") && yarn("node", "check.js");
}

function install(row, index, tarball) {
  const workspace = folder(`row-${index}`);
  const packages = [
    row.from === "git" ? GIT_URL : tarball,
    ...["jest", "jest-environment-node", "jest-environment-jsdom", "@jest/globals"].map(
      (name) => `${name}@${row.jest}`,
    ),
    `@types/jest@${parseInt(row.jest)}`,
    "@babel/core@7",
    row.typescript === "7" ? BESIDE_7 : `typescript@${row.typescript}`,
    `eslint@${row.jest === "29.7" ? 9 : 10}`,
    `@eslint/js@${row.jest === "29.7" ? 9 : 10}`,
    ...TOOLS.map((name) => `${name}@${devDependencies[name] ?? dependencies[name]}`),
  ];
  if (row.installer === "npm") run(workspace, "npm", ["install", "--save-dev", ...packages]);
  else run(workspace, process.execPath, [tool("pnpm", 10, "pnpm.cjs"), "add", "--save-dev", ...packages]);
  return workspace;
}

/** Installs only what the manual says to, and returns a function that runs an installed command there. */
function projectWith(name, packages, files, nodeVersion = 20) {
  const project = folder(name.replace(/\W+/g, "-"));
  run(project, "npm", ["install", "--save-dev", ...packages]);
  const write = (more) =>
    Object.entries(more).forEach(([file, text]) => fs.writeFileSync(path.join(project, file), text));
  write(files);
  const npx = (command, ...args) => {
    const script = path.join("node_modules", ".bin", command);
    const result = spawnSync(nodeOf(nodeVersion), [script, ...args], {
      cwd: project,
      encoding: "utf8",
    });
    process.stdout.write(result.stdout + result.stderr);
    return { passed: result.status === 0, stdout: result.stdout };
  };
  return Object.assign(npx, { write });
}

try {
  const tarball = pack(scratch);
  const summary = [];
  const check = (label, passes) => {
    if (!label.includes(process.argv[2] ?? "")) return;
    console.log(`\n${label}`);
    const passed = passes();
    summary.push(`${passed ? "PASS" : "FAIL"} ${label}`);
    if (!passed) process.exitCode = 1;
  };
  check("Smoke: Node 22 for Windows, under Wine", () => passesUnderWine(folder("wine"), tarball));
  for (const node of [20, 22, 24])
    check(`Smoke: Yarn's Plug'n'Play on Node ${node}`, () => passesWithYarn(tarball, node));
  for (const [jest, node, type, from] of [
    ["29.7", 20, "module", tarball],
    ["30", 24, "commonjs", GIT_URL],
  ]) {
    const label = `Manual: the README on Jest ${jest}, Node ${node}, TypeScript 7 alone, type ${type}`;
    check(label, () => {
      const files = { "package.json": JSON.stringify({ type }) };
      const npx = projectWith(label, [`jest@${jest}`, "typescript@7", "@types/jest", from], files, node);
      return (
        npx("minutest-jest", "init").passed && npx("jest", "--ci").passed && npx("tsc", "--noEmit").passed
      );
    });
  }
  for (const { page, packages, files } of heavyRecipes) {
    const node = page.includes("angular") ? 22 : 20;
    check(
      `Manual: ${page}`,
      () => projectWith(page, [...packages, tarball], files, node)("jest", "--ci").passed,
    );
  }
  const [withTypeScriptEslint, withBabel] = installsOn("docs/eslint.md");
  for (const [typescript, packages, config] of [
    [5, ["eslint@8", ...withTypeScriptEslint.slice(1)], "eslint.config.js"],
    [6, withTypeScriptEslint, "eslint.config.js"],
    [7, withBabel, "eslint.config.cjs"],
  ]) {
    const label = `Manual: ESLint on TypeScript ${typescript}`;
    check(label, () => {
      const files = { [config]: manual[config], "a.test.ts": FOCUSED_IN_TYPESCRIPT };
      const npx = projectWith(label, ["jest", `typescript@${typescript}`, ...packages, tarball], files);
      return /no-focused-tests\n+.*1 problem/.test(npx("eslint", ".").stdout);
    });
  }
  check("Manual: ESLint 8 with .eslintrc passes once the rule that migrate --write names is off", () => {
    const config = (rules) => ({
      ".eslintrc.json": JSON.stringify({ extends: "plugin:jest/recommended", env: { es2022: true }, rules }),
    });
    const npx = projectWith("eslintrc", ["jest", "eslint@8", "eslint-plugin-jest", "typescript@5", tarball], {
      "jest.config.js": manual["jest.config.js"],
      ...config({}),
      "a.test.js": manual["before.test.ts"].replace(": Map<string, number>", ""),
    });
    const [, rule = ""] = /^ +(\S+): \d+ more/m.exec(npx("minutest-jest", "migrate", "--write").stdout) ?? [];
    if (npx("eslint", "a.test.js").passed) return false;
    npx.write(config({ [rule]: "off" }));
    return npx("eslint", "a.test.js").passed;
  });
  check("Manual: TypeScript 7 beside 5 leaves tsc alone", () => {
    const project = folder("beside");
    const manualPage = pages.get("docs/typescript.md");
    const commands = [
      "install typescript@5",
      /^npm (install .*typescript7.*)/m.exec(manualPage)[1],
      "install",
      "ci",
    ];
    return commands.every((command) => {
      run(project, "npm", command.split(" "));
      return run(project, "npx", ["tsc", "--version"]).startsWith("Version 5");
    });
  });

  for (const [index, row] of ROWS.entries()) {
    const label = `Jest ${row.jest}, Node ${row.node}, TypeScript ${row.typescript}, ${row.installer}, ${row.from}`;
    check(label, () =>
      testsPass(["--testPathIgnorePatterns", ...NOT_END_TO_END], {
        MINUTEST_WORKSPACE: install(row, index, tarball),
        MINUTEST_NODE: nodeOf(row.node),
      }),
    );
  }
  if (summary.length === 0) throw new Error(`No row's label contains "${process.argv[2]}".`);
  console.log(`\n${summary.join("\n")}`);
} finally {
  fs.rmSync(scratch, { recursive: true, force: true });
}
