const fs = require("node:fs");
const path = require("node:path");

const root = path.join(__dirname, "..", "..");
const pages = ["README.md", ...fs.readdirSync(path.join(root, "docs")).map((name) => `docs/${name}`)];

/** The code blocks of the README and docs, each with the block of output that follows it, if any. */
const blocks = pages.flatMap((page) => {
  const fences = [...fs.readFileSync(path.join(root, page), "utf8").matchAll(/^```(\w+)\n([^]*?)^```/gm)];
  return fences.flatMap(([, language, text], index) => {
    if (language === "sh" || language === "text") return [];
    const [, name, code] = /^\/\/ (\S+)\n([^]*)/.exec(text) ?? [];
    if (!name)
      throw new Error(`A code block in ${page} does not start with its file's name, so it cannot be run.`);
    return [{ name, code, output: fences[index + 1]?.[1] === "text" ? fences[index + 1][2] : undefined }];
  });
});

module.exports = { blocks, files: Object.fromEntries(blocks.map(({ name, code }) => [name, code])) };
