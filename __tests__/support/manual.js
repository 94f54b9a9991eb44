const fs = require("node:fs");
const path = require("node:path");

const root = path.join(__dirname, "..", "..");
const inDocs = fs
  .readdirSync(path.join(root, "docs"), { recursive: true })
  .filter((name) => name.endsWith(".md"));
/** The text of each page, by its path. */
const pages = new Map(
  ["README.md", ...inDocs.map((name) => `docs/${name.replaceAll(path.sep, "/")}`)].map((page) => [
    page,
    fs.readFileSync(path.join(root, page), "utf8"),
  ]),
);

/** The code blocks of the README and docs, each with the block of output that follows it, if any. */
const allBlocks = [...pages].flatMap(([page, whole]) => {
  const fences = [...whole.matchAll(/^```(\w+)\n([^]*?)^```/gm)];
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
/** The packages of each of a page's install commands. */
const installsOn = (page) =>
  [...pages.get(page).matchAll(/^npm install --save-dev (.*)/gm)].map(([, names]) => names.split(" "));
const heavyRecipes = HEAVY.map((page) => ({
  page,
  packages: installsOn(page)[0],
  files: filesOf(allBlocks.filter((block) => block.page === page)),
}));

/** What each of the manual's ESLint configs must find one fault in. */
const FOCUSED_IN_TYPESCRIPT = `import { describe } from "minutest-jest";
import os = require("os");

describe<string>("a line", () => os.EOL as string, ({ it }) => {
  it.only("ends", (end: string) => expect(end).toMatch(/\\n$/));
});
`;

module.exports = { FOCUSED_IN_TYPESCRIPT, blocks, files: filesOf(blocks), heavyRecipes, installsOn, pages };
