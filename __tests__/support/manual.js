const fs = require("node:fs");
const path = require("node:path");

const root = path.join(__dirname, "..", "..");
const inDocs = fs
  .readdirSync(path.join(root, "docs"), { recursive: true })
  .filter((name) => name.endsWith(".md"));
const pages = ["README.md", ...inDocs.map((name) => `docs/${name.replaceAll(path.sep, "/")}`)];

/** The code blocks of the README and docs, each with the block of output that follows it, if any. */
const allBlocks = pages.flatMap((page) => {
  const fences = [...fs.readFileSync(path.join(root, page), "utf8").matchAll(/^```(\w+)\n([^]*?)^```/gm)];
  return fences.flatMap(([, language, text], index) => {
    if (language === "sh" || language === "text") return [];
    const [, name, code] = /^\/\/ (\S+)\n([^]*)/.exec(text) ?? [];
    if (!name)
      throw new Error(`A code block in ${page} does not start with its file's name, so it cannot be run.`);
    return [
      { page, name, code, output: fences[index + 1]?.[1] === "text" ? fences[index + 1][2] : undefined },
    ];
  });
});

const filesOf = (some) => Object.fromEntries(some.map(({ name, code }) => [name, code]));

// What they need is too heavy to install here, so scripts/matrix.js runs them.
const HEAVY = [
  "docs/recipes/angular.md",
  "docs/recipes/nestjs.md",
  "docs/recipes/postgresql.md",
  "docs/recipes/typescript-config.md",
];
const blocks = allBlocks.filter(({ page }) => !HEAVY.includes(page));
const heavyRecipes = HEAVY.map((page) => ({
  page,
  packages: /^npm install --save-dev (.*)/m
    .exec(fs.readFileSync(path.join(root, page), "utf8"))[1]
    .split(" "),
  files: filesOf(allBlocks.filter((block) => block.page === page)),
}));

module.exports = { blocks, files: filesOf(blocks), heavyRecipes };
