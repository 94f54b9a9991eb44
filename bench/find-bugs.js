// Compares `stateful` with `fc.commands` on the planted bugs in bugs/. Usage: npm run build && node bench/find-bugs.js
const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { createWorkspace } = require("../scripts/workspace");

const workspace = createWorkspace();
try {
  fs.cpSync(path.join(__dirname, "bugs"), workspace, { recursive: true });
  const config = JSON.stringify({ preset: "minutest-jest", transformIgnorePatterns: [".*"] });
  const args = [
    require.resolve("jest/bin/jest"),
    "--ci",
    "--seed=1",
    "--json",
    "--outputFile=results.json",
    `--config=${config}`,
  ];
  spawnSync(process.execPath, args, { cwd: workspace });
  const [{ assertionResults: tests }] = require(path.join(workspace, "results.json")).testResults;
  console.log("| Bug | stateful | fc.commands |\n| - | - | - |");
  for (const bug of new Set(tests.map(({ ancestorTitles }) => ancestorTitles[0]))) {
    const cells = ["stateful", "fc.commands"].map((tool) => {
      const lengths = tests
        .filter(({ fullName }) => fullName.startsWith(`${bug} ${tool}`))
        .flatMap(({ failureMessages: [first = ""] }) => /(\d+)\. .*\nReplay/.exec(first)?.[1] ?? [])
        .map(Number);
      const range = [...new Set([Math.min(...lengths), Math.max(...lengths)])].join(" to ");
      return lengths.length === 0 ? "0" : `${lengths.length}, in ${range} steps`;
    });
    console.log(`| ${[bug, ...cells].join(" | ")} |`);
  }
} finally {
  fs.rmSync(workspace, { recursive: true, force: true });
}
