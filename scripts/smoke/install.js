const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");

/** npm's own script, since Windows cannot start its .cmd file without a shell. */
function npm(cwd, ...args) {
  if (!process.env.npm_execpath) throw new Error("Start this with npm run.");
  return execFileSync(process.execPath, [process.env.npm_execpath, ...args], {
    cwd,
    encoding: "utf8",
    stdio: "pipe",
  });
}

/** Builds the package, and returns the path of its tarball. */
function pack(folder) {
  const output = npm(path.join(__dirname, "..", ".."), "pack", "--json", "--pack-destination", folder);
  return path.join(folder, JSON.parse(output.slice(output.indexOf("[")))[0].filename);
}

/** Copies the smoke test's project into `parent`, with a package.json that is ready to install. */
function copyProject(parent, tarball, { jest = "30", hasTypeScript = true } = {}) {
  const project = path.join(parent, "my app");
  fs.cpSync(path.join(__dirname, "project"), project, { recursive: true });
  fs.copyFileSync(tarball, path.join(project, "package.tgz"));
  if (!hasTypeScript) fs.rmSync(path.join(project, "typed.test.ts"));
  const devDependencies = {
    jest,
    "minutest-jest": "file:./package.tgz",
    "p-limit": "7",
    ...(hasTypeScript && { typescript: "7" }),
  };
  fs.writeFileSync(path.join(project, "package.json"), JSON.stringify({ private: true, devDependencies }));
  return project;
}

module.exports = { copyProject, npm, pack };
