const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const { Project, installed, node } = require("../support/project");

// Approved files, specs, init and migrate all write through this one function.
const MODULE = installed("minutest-jest", "dist", "util", "user-files.js");
const { writeUserFile } = globalThis.requireBuilt("util/user-files");
const draftsIn = (project) => fs.readdirSync(project.dir).filter((name) => name.endsWith(".tmp"));

test.each([
  ["an edit", { mine: "edited" }, "old"],
  ["a file that has been created", { mine: "edited" }, undefined],
  ["a deletion", {}, "old"],
])("%s since the file was read is kept", (_, files, expected) => {
  const project = new Project(files);
  expect(() => writeUserFile(project.path("mine"), "new", expected)).toThrow("it was edited meanwhile");
  expect(project.read("mine")).toBe(files.mine);
  expect(draftsIn(project)).toEqual([]);
});

test("a symbolic link stays a link, and its target keeps its permissions", () => {
  const project = new Project({ target: "old" });
  fs.chmodSync(project.path("target"), 0o750);
  fs.symlinkSync("target", project.path("link"));
  writeUserFile(project.path("link"), "new", "old");
  expect(fs.readlinkSync(project.path("link"))).toBe("target");
  expect(project.read("target")).toBe("new");
  expect(fs.statSync(project.path("target")).mode & 0o777).toBe(0o750);
});

test("a read-only file stays as it is", () => {
  const project = new Project({ mine: "old" });
  fs.chmodSync(project.path("mine"), 0o444);
  expect(() => writeUserFile(project.path("mine"), "new", "old")).toThrow("it is read-only");
  expect(project.read("mine")).toBe("old");
});

const WRITE = `require(${JSON.stringify(MODULE)}).writeUserFile("mine", "x".repeat(1e6), "old")`;

test("a write that finds no room leaves the file whole, and no draft", () => {
  const project = new Project({ mine: "old" });
  // A limit on a file's size fails a write half-way, as a full disk does.
  const { stderr } = spawnSync(
    "sh",
    ["-c", 'ulimit -f 8; exec "$0" -e "$1"', node, WRITE],
    project.spawnOptions(),
  );
  expect(stderr).toContain("EFBIG");
  expect(project.read("mine")).toBe("old");
  expect(draftsIn(project)).toEqual([]);
});

test("a kill half-way leaves the file whole", () => {
  const project = new Project({ mine: "old" });
  const dies = `const fs = require("fs"), { writeFileSync } = fs;
    fs.writeFileSync = (file, text) => (writeFileSync(file, text.slice(0, 9)), process.kill(process.pid, "SIGKILL"));`;
  expect(spawnSync(node, ["-e", dies + WRITE], project.spawnOptions()).signal).toBe("SIGKILL");
  expect(project.read("mine")).toBe("old");
});
