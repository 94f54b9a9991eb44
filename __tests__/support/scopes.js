const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { HEADER, Project } = require("./project");

// Jest uses the workers only while it has no timings, so this suits a project's first run.
const ON_WORKERS = ["--ci", "--maxWorkers=2"];

/** A run fixture with a child process, and a worker fixture and a file fixture above it. */
const support = ({ open = "", close = "" } = {}) => `${HEADER}
  const { defineFixture } = require("minutest-jest");
  exports.server = defineFixture("server", async (t) => {
    const child = require("child_process").spawn(process.execPath, ["-e", "setInterval(() => {}, 1000)"]);
    require("fs").appendFileSync("pids", process.pid + " " + child.pid + " ");
    log("open server");
    t.defer(() => (log("close server"), child.kill()));
    ${open}
    return { url: "db://" + process.pid, started: new Date(0), tags: new Map([["a", [1n]]]) };
  }, { scope: "run", timeout: Number(process.env.LIMIT ?? 20_000) });
  exports.database = defineFixture("database", async (t) => {
    const { url } = await exports.server(t);
    const id = process.env.JEST_WORKER_ID;
    log("open database " + id);
    t.defer(async () => { await sleep(20); log("close database " + id); ${close} });
    return url + "/" + id;
  }, { scope: "worker", timeout: Number(process.env.LIMIT ?? 20_000) });`;

const testFile = (name, body = "") => `${HEADER}
  const { database, server } = require("./support");
  rootContext("${name}", database, ({ test }) => {
    test("${name}", async (url, t) => {
      const value = await server(t);
      expect(value).toStrictEqual({ url: value.url, started: new Date(0), tags: new Map([["a", [1n]]]) });
      expect(url).toBe(value.url + "/" + process.env.JEST_WORKER_ID);
      value.tags.clear();
      ${body}
    }, 20_000);
  });`;

function scopesProject({ body, files, config, ...faults } = {}) {
  const tests = { "a.test.js": testFile("a", body), "b.test.js": testFile("b"), "c.test.js": testFile("c") };
  const project = new Project(
    { "support.js": support(faults), ...tests, ...files },
    { transformIgnorePatterns: [".*"], ...config },
  );
  // Short, since a socket's path has to be.
  const temp = fs.mkdtempSync(path.join(os.tmpdir(), "t"));
  const spawnOptions = project.spawnOptions.bind(project);
  project.spawnOptions = (env) => spawnOptions({ TMPDIR: temp, ...env });
  return Object.assign(project, { temp });
}

async function until(condition) {
  for (const deadline = Date.now() + 30_000; !condition();) {
    if (Date.now() > deadline) throw new Error(`After 30 s, this is still false: ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}

function isAlive(pid) {
  try {
    process.kill(pid, 0);
    // An orphan stays listed until something reaps it.
    return process.platform !== "linux" || !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

async function expectNothingLeft(project) {
  const alive = () => project.read("pids").trim().split(" ").map(Number).filter(isAlive);
  await until(() => alive().length === 0);
  expect(alive()).toEqual([]);
  expect(fs.readdirSync(project.temp).filter((name) => name.startsWith("minutest-"))).toEqual([]);
  fs.rmSync(project.temp, { recursive: true });
}

/** Whatever was opened has been closed exactly once, the server last. */
async function expectAllClosed(project) {
  await expectNothingLeft(project);
  const log = project.read("events.log").trimEnd().split("\n");
  const named = (verb) =>
    log
      .filter((line) => line.startsWith(verb))
      .map((line) => line.slice(verb.length))
      .sort();
  expect(named("close")).toEqual([...new Set(named("open"))]);
  expect(named("open")).toEqual(named("close"));
  expect([log[0], log.at(-1)]).toEqual(["open server", "close server"]);
}

module.exports = {
  ON_WORKERS,
  expectAllClosed,
  expectNothingLeft,
  isAlive,
  scopesProject,
  support,
  testFile,
  until,
};
