const { Project } = require("./project");

const transformWith = (options) => ({
  "\\.[cm]?tsx?$": ["minutest-jest/typescript", { compiler: "typescript7", ...options }],
});

/** A project that compiles with TypeScript 7, and has a strict tsconfig unless `files` says otherwise. */
function nativeProject(files, config, options) {
  const all = { "tsconfig.json": { compilerOptions: { strict: true } }, ...files };
  const present = Object.entries(all).filter(([, content]) => content !== undefined);
  return new Project(Object.fromEntries(present), { transform: transformWith(options), ...config });
}

module.exports = { nativeProject, transformWith };
