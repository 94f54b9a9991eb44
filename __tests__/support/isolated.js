const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { dependencies } = require("../../package.json");
const { Project, installed } = require("./project");

const roots = [];
afterAll(() => roots.forEach((root) => fs.rmSync(root, { recursive: true, force: true })));

/** A project that can see no package but ours and `links`, which maps its own paths to installed packages. */
function isolatedProject(files, config, links) {
  roots.push(fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "minutest-isolated-"))));
  const project = new Project(files, config, roots.at(-1)).inNewProcess();
  fs.cpSync(installed("minutest-jest"), project.path("node_modules/minutest-jest"), {
    recursive: true,
    dereference: true,
    filter: (file) => !file.endsWith(path.join("minutest-jest", "node_modules")),
  });
  const link = (place, target) => {
    fs.mkdirSync(path.dirname(project.path(place)), { recursive: true });
    fs.symlinkSync(target, project.path(place), "junction");
  };
  for (const name of Object.keys(dependencies))
    link(
      `node_modules/minutest-jest/node_modules/${name}`,
      path.join(__dirname, "..", "..", "node_modules", name),
    );
  for (const [place, name] of Object.entries(links)) link(place, installed(name));
  return project;
}

module.exports = { isolatedProject };
