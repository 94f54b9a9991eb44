const { spawnSync } = require("node:child_process");
const path = require("node:path");
const { Project } = require("../support/project");

const root = path.join(__dirname, "..", "..");

test("the lint refuses an import that goes up or round, of a type too, and a folder with no layer", () => {
  const importing = (...names) =>
    names.map((name, at) => `import type { T as T${at} } from "${name}";`).join("\n");
  const project = new Project({
    "lib/model/up.ts": importing("../jest/fine"),
    "lib/jest/fine.ts": importing("../model/plain", "../stray/file"),
    "lib/model/plain.ts": "",
    "lib/stray/file.ts": "",
    "lib/cases/hen.ts": importing("./egg"),
    "lib/cases/egg.ts": importing("./hen"),
    "lib/lifecycle/steps/up.ts": importing("../info"),
    "lib/lifecycle/info.ts": "",
  });
  const command = path.join(root, "node_modules", "dependency-cruiser", "bin", "dependency-cruise.mjs");
  const args = [command, "lib", "--config", path.join(root, ".dependency-cruiser.js")];
  const { status, stdout } = spawnSync(process.execPath, args, project.spawnOptions());
  expect(stdout.match(/(?<=error ).*(?=: )/g).sort()).toEqual([
    "each folder of lib has a layer",
    "lib/lifecycle/steps imports only from below",
    "lib/model imports only from below",
    "no circle",
  ]);
  expect(status).not.toBe(0);
});
