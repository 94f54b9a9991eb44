const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { Project, expectAllToPass, inlineProject } = require("../support/project");

const root = path.join(__dirname, "..", "..");

test("the lint refuses an import that goes up or round, of a type too, and a folder with no layer", () => {
  const importing = (...names) =>
    names.map((name, at) => `import type { T as T${at} } from "${name}";`).join("\n");
  const project = new Project({
    "lib/core/model/up.ts": importing("../../host/plain"),
    "lib/loading/up.ts": importing("../core/model/up"),
    "lib/jest/file/fine.ts": importing("../../host/plain"),
    "lib/host/plain.ts": "",
    "lib/index.ts": importing("./stray/file"),
    "lib/stray/file.ts": "",
    "lib/core/cases/hen.ts": importing("./egg"),
    "lib/core/cases/egg.ts": importing("./hen"),
    "lib/core/lifecycle/steps/up.ts": importing("../info"),
    "lib/core/lifecycle/info.ts": "",
  });
  const command = path.join(root, "node_modules", "dependency-cruiser", "bin", "dependency-cruise.mjs");
  const args = [command, "lib", "--config", path.join(root, ".dependency-cruiser.js")];
  const { status, stdout } = spawnSync(process.execPath, args, project.spawnOptions());
  expect(stdout.match(/(?<=error ).*(?=: )/g).sort()).toEqual([
    "each folder of lib is a part",
    "lib/core imports only from below",
    "lib/core/lifecycle/steps imports only from below",
    "lib/loading imports only from below",
    "no circle",
  ]);
  expect(status).not.toBe(0);
});

test("no folder of lib/ holds more than 20 files", () => {
  const lib = path.join(root, "lib");
  const files = fs
    .readdirSync(lib, { recursive: true })
    .filter((name) => name.endsWith("ts") && name.includes("."));
  const folders = files.map((name) => path.dirname(name));
  expect(folders.length).toBeGreaterThan(100);
  expect(
    [...new Set(folders)].filter((folder) => folders.filter((each) => each === folder).length > 20),
  ).toEqual([]);
});

test("a test file loads no library that only a command needs", () => {
  const project = inlineProject(`rootContext("c", () => 1, ({ test }) => test("t", (n) => n === 1));`);
  project.write({
    "loaded.js":
      'process.on("exit", () => require("fs").writeFileSync("loaded", Object.keys(require.cache).join()));',
  });
  expectAllToPass(project.jest(["--ci"], { NODE_OPTIONS: "--require ./loaded.js" }), 1);
  expect(project.read("loaded")).toContain(path.join("dist", "core"));
  expect(project.read("loaded")).not.toMatch(
    /dist.tools|node_modules.(diff|jsonc-parser|magic-string|shell-quote|package-manager-detector)\b[^-]/,
  );
});
