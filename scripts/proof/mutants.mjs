// Runs the tests against a seeded sample of Stryker's mutants of the core, and lists those that survive.
// Usage: npm run test:mutants -- [seed] [size of the sample]
import { Instrumenter } from "@stryker-mutator/instrumenter";
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import ts from "typescript";
import { FOLDERS, TESTS } from "./core.js";

const ALL_TESTS = TESTS.map((folder) => `__tests__/${folder}`);
const LEAST_SHARE_KILLED = 0.9;
// A mutant that makes the tests hang counts as killed.
const LIMIT_MS = 400_000;
const root = path.join(import.meta.dirname, "..", "..");
const [seed = "1", size = "100"] = process.argv.slice(2);

const sources = new Map(
  FOLDERS.flatMap((folder) =>
    fs
      .readdirSync(path.join(root, "lib", folder), { recursive: true })
      .filter((name) => name.endsWith(".ts"))
      .map((name) => path.join(folder, name)),
  ).map((name) => [name, fs.readFileSync(path.join(root, "lib", name), "utf8")]),
);

async function sample() {
  const silent = { debug() {}, info() {}, warn() {}, isDebugEnabled: () => false };
  const files = [...sources].map(([name, content]) => ({ name, content, mutate: true }));
  const { mutants, files: probed } = await new Instrumenter(silent).instrument(files, {
    plugins: null,
    excludedMutations: [],
    ignorers: [],
  });
  const rank = ({ id }) => createHash("sha1").update(`${seed} ${id}`).digest("hex");
  console.log(`${size} of ${mutants.length} mutants, by the seed ${seed}`);
  return { probed, mutants: mutants.sort((a, b) => rank(a).localeCompare(rank(b))).slice(0, Number(size)) };
}

const builtFile = (copy, name) => path.join(copy, "dist", name.replace(/\.ts$/, ".js"));
const transpiled = (source) =>
  ts.transpileModule(source, {
    compilerOptions: { target: "es2022", module: "commonjs", esModuleInterop: true },
  }).outputText;

/** Runs the tests once on Stryker's probes, and gives for each mutant the test files that reach it. */
async function testFilesByMutant(probed, mutants) {
  const copy = newCopy();
  try {
    const log = path.join(copy, "reached.log");
    for (const { name, content } of probed) {
      // What runs as a module loads may matter to any test.
      const recorder = `let $isLoading = true; { const fd = require("fs").openSync(${JSON.stringify(log)}, "a"), { writeSync } = require("fs");
const wanted = new Set(${JSON.stringify(mutants.filter(({ fileName }) => fileName === name).map(({ id }) => id))}), seen = new Set();
stryCov_9fa48 = (...ids) => ids.filter((id) => wanted.has(id)).map((id) => id + " " + (($isLoading ? "" : process.env.MINUTEST_TEST_FILE) ?? "") + "\\n")
.forEach((line) => seen.has(line) || (seen.add(line), writeSync(fd, line))); }`;
      fs.writeFileSync(
        builtFile(copy, name),
        `"use strict"; ${recorder}\n${transpiled(content)}\n$isLoading = false;`,
      );
    }
    if (!(await testsPass(copy, ALL_TESTS, [])))
      throw new Error("The tests fail with no mutant. Mend them first.");
    const lines = fs
      .readFileSync(log, "utf8")
      .trimEnd()
      .split("\n")
      .map((line) => line.split(" "));
    return (id) => {
      const files = [
        ...new Set(
          lines.filter(([each]) => each === id).map(([, file]) => file && path.relative(copy, file)),
        ),
      ];
      return files.includes("") ? ALL_TESTS : files;
    };
  } finally {
    fs.rmSync(copy, { recursive: true, force: true });
  }
}

function compiled({ fileName, location, replacement, mutatorName }) {
  const source = sources.get(fileName);
  const offsetOf = ({ line, column }) =>
    source.split("\n").slice(0, line).join("\n").length + (line > 0 ? 1 : 0) + column;
  const [start, end] = [location.start, location.end].map(offsetOf);
  // Without brackets, an operator that binds less tightly would change what is round it too.
  const text = mutatorName === "LogicalOperator" ? `(${replacement})` : replacement;
  const code = transpiled(source.slice(0, start) + text + source.slice(end));
  return { code, original: source.slice(start, end) };
}

/** A copy of the repository, whose build one mutant after another can spoil. */
function newCopy() {
  const copy = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "minutest-mutant-")));
  for (const name of fs
    .readdirSync(root)
    .filter((each) => ![".git", "bench", "coverage", "node_modules"].includes(each)))
    fs.cpSync(path.join(root, name), path.join(copy, name), {
      recursive: true,
      filter: (file) => path.basename(file) !== "node_modules",
    });
  fs.symlinkSync(path.join(root, "node_modules"), path.join(copy, "node_modules"), "junction");
  fs.mkdirSync(path.join(copy, "tmp"));
  return copy;
}

/** With `fileName`, the test files nearest to it run first. */
async function testsPass(copy, files, flags, fileName = "") {
  const args = ["node_modules/jest/bin/jest.js", "--ci", "--silent", ...flags, ...files];
  const env = { ...process.env, MINUTEST_TESTS_NEAR: fileName, TMPDIR: path.join(copy, "tmp") };
  const child = spawn(process.execPath, args, {
    cwd: copy,
    env,
    stdio: fileName ? "ignore" : "inherit",
    detached: true,
    timeout: LIMIT_MS,
    killSignal: "SIGKILL",
  });
  const [code] = await once(child, "exit");
  try {
    process.kill(-child.pid, "SIGKILL");
  } catch {
    // It left nothing running.
  }
  return code === 0;
}

async function work(queue, filesReaching, survivors) {
  const copy = newCopy();
  try {
    for (const mutant of queue) {
      const file = builtFile(copy, mutant.fileName);
      const sound = fs.readFileSync(file);
      const { code, original } = compiled(mutant);
      fs.writeFileSync(file, code);
      const files = filesReaching(mutant.id);
      const hasSurvived =
        files.length === 0 || (await testsPass(copy, files, ["--bail", "--runInBand"], mutant.fileName));
      fs.writeFileSync(file, sound);
      const brief = (text) => text.replace(/\s+/g, " ").slice(0, 90);
      const line = `lib/${mutant.fileName}:${mutant.location.start.line + 1}: ${brief(original)} → ${brief(mutant.replacement)}`;
      console.log(`${hasSurvived ? "SURVIVED" : "killed  "} ${line}`);
      if (hasSurvived) survivors.push(line);
    }
  } finally {
    fs.rmSync(copy, { recursive: true, force: true });
  }
}

const { probed, mutants } = await sample();
const filesReaching = await testFilesByMutant(probed, mutants);
const queue = mutants.values();
const survivors = [];
await Promise.all(
  Array.from({ length: os.availableParallelism() }, () => work(queue, filesReaching, survivors)),
);
const killed = mutants.length - survivors.length;
console.log(`\n${killed} of ${mutants.length} were killed.`);
process.exitCode = killed >= LEAST_SHARE_KILLED * mutants.length ? 0 : 1;
