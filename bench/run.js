// Usage: npm run bench -- [--pairs 5] [--against <commit>] [a pattern for "<work> against <peer>"…]
const { execSync } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { parseArgs } = require("node:util");
const { createWorkspace } = require("../scripts/workspace");
const { measure } = require("./measure");
const rows = require("./rows");

const median = (values) => {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
};

function writeProject(workspace, { files }) {
  const directory = fs.mkdtempSync(path.join(workspace, "project-"));
  for (const [name, text] of Object.entries({ "package.json": "{}", ...files })) {
    fs.mkdirSync(path.dirname(path.join(directory, name)), { recursive: true });
    fs.writeFileSync(path.join(directory, name), text);
  }
  return directory;
}

/** Builds this package as it was at an earlier commit, and returns its folder. */
function buildCommit(commit) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "minutest-commit-"));
  const archive = execSync(`git archive ${commit}`, { cwd: path.join(__dirname, ".."), maxBuffer: 2 ** 28 });
  execSync("tar -x && npm ci --silent", { cwd: folder, input: archive });
  return folder;
}

/** The row with its own work on both sides, for comparing two builds of this package. */
const againstItself = (row, commit) => ({
  work: row.work,
  peer: commit,
  sides: () => [row.sides()[0], row.sides()[0]],
});

async function compare(workspaces, row, pairs) {
  const sides = row.sides();
  const directories = sides.map((side, index) => writeProject(workspaces[index], side));
  const results = [];
  // The first two pairs only warm the caches. The side that goes first alternates.
  for (let pair = -1; pair <= pairs; pair++) {
    const result = [];
    for (const side of pair % 2 ? [0, 1] : [1, 0])
      result[side] = await measure(directories[side], sides[side]);
    if (pair > 0) results.push(result);
  }
  const cell = (key, digits, unit, target) => {
    const ratio = median(results.map(([ours, peer]) => ours[key] / peer[key]));
    const peer = median(results.map(([, result]) => result[key])).toFixed(digits);
    const verdict =
      target === undefined ? "" : `; target ${target.toFixed(2)}${ratio > target ? ", MISSED" : ""}`;
    return `**${ratio.toFixed(2)}** (${peer} ${unit}${verdict})`;
  };
  return [row.work, row.peer, cell("seconds", 2, "s", row.time), cell("megabytes", 0, "MB", row.memory)];
}

async function main() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { pairs: { type: "string", default: "5" }, against: { type: "string" } },
  });
  const versions = ["jest", "vitest"]
    .map((name) => `${name} ${require(`${name}/package.json`).version}`)
    .join(", ");
  console.log(
    `${os.cpus().length} × ${os.cpus()[0].model}, Node ${process.version}, ${versions}, ${values.pairs} pairs\n`,
  );
  console.log("| Work | Against | Time | Peak memory |\n| - | - | - | - |");
  const extraPackages = [__dirname];
  const workspace = createWorkspace({ extraPackages });
  const built = values.against && buildCommit(values.against);
  const workspaces = [workspace, built ? createWorkspace({ extraPackages, built }) : workspace];
  try {
    for (const row of rows) {
      const name = `${row.work} against ${row.peer}`;
      if (positionals.length > 0 && !positionals.some((part) => new RegExp(part).test(name))) continue;
      const compared = built ? againstItself(row, values.against) : row;
      console.log(`| ${(await compare(workspaces, compared, Number(values.pairs))).join(" | ")} |`);
    }
  } finally {
    for (const folder of [...workspaces, built].filter(Boolean))
      fs.rmSync(folder, { recursive: true, force: true });
  }
}

main();
