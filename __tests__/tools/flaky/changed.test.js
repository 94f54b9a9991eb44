const { findingsOf, flaky, flakyProject } = require("../../support/flaky");

const pair = (setUp, check, pollute) => `${setUp}
  it("victim", () => { ${check}; });
  it("polluter", () => { ${pollute}; });`;

/** What is said to have changed, for each of some files that have a victim and a polluter. */
function changedIn(sources, config, files) {
  const { stdout } = flaky(flakyProject(sources, config, files), "--json", "--runs=2");
  const { findings } = JSON.parse(stdout);
  expect(findings.map(({ others }) => others)).toEqual(Object.keys(sources).map(() => ["polluter"]));
  return Object.fromEntries(findings.map(({ file, changed }) => [file.replace(".test.js", ""), changed]));
}

test("variables that the test can reach, a module's own too, with secrets masked and no getter run", () => {
  const source = pair(
    `const { Store, next } = require("./counter"), store = new Store();
    const settings = { password: "hunter2", url: "db://a:hunter2@host", get spied() { log("getter"); } };
    let unrelated = 0, reset = 0, token = "first", startedAt = Math.random();
    const deep = { a: { b: { c: { d: { e: 1 } } } } }, library = { __INTERNALS: 0 };
    beforeEach(() => { reset = 0; });`,
    "void [settings, reset, token, startedAt, deep, store, library]; expect(next()).toBe(1)",
    'next(); store.add(); unrelated++; reset++; token = "second"; deep.a.b.c.d.e++; library.__INTERNALS++; console.log(1); Object.assign(settings, { password: "hunter3", url: "db://b:hunter3@host" })',
  );
  const files = {
    "counter.js":
      "let count = 0; const rows = new Map(); exports.next = () => ++count; exports.Store = class { add() { rows.set(1, 2); } };",
  };
  const project = flakyProject({ a: source }, {}, files);
  const { victim } = findingsOf(project, "--runs=2");
  expect(victim.changed.toSorted()).toEqual([
    "count in counter.js, from 0 to 1",
    "deep.a.b.c.d.e, from 1 to 2",
    "rows in counter.js, from Map {} to Map {1 => 2}",
    expect.stringMatching(/^settings, from .*db:\/\/a:\[masked\]@host.* to .*db:\/\/b:\[masked\]@host/),
    "token, from [masked] to [masked]",
  ]);
  expect([victim.changed.join(), project.read("events.log")]).toEqual([
    expect.not.stringContaining("hunter"),
    undefined,
  ]);
});

const { findChanges, describeChanges } = globalThis.requireBuilt("tools/flaky/search/changes");

test("what a function names is not listed as changed just because the function has become a mock", () => {
  const source = pair(
    'const api = require("./api");',
    "expect(api.get()).toBe(1)",
    'jest.spyOn(api, "get").mockReturnValue(2)',
  );
  const { a } = changedIn(
    { a: source },
    {},
    { "api.js": "const settings = { n: 1 }; exports.get = () => settings.n;" },
  );
  expect(a).toEqual([expect.stringMatching(/^api\.get, from .* to a mock/)]);
});

test("what another test adds is listed even if its value varies", () => {
  const source = pair("", "expect(globalThis.session).toBeUndefined()", "globalThis.session = Math.random()");
  expect(changedIn({ a: source }).a).toEqual([
    expect.stringMatching(/^globalThis\.session, from undefined to 0\./),
  ]);
});

test("the DOM, a global and process.env are listed, and a random key of a storage hides no other", () => {
  const source = pair(
    'let reader; beforeEach(() => { localStorage.setItem("visit", Math.random()); reader = { seen: localStorage.getItem("k") }; });',
    "expect(reader.seen).toBe(null)",
    'process.env.MODE = "on"; globalThis.flags = { beta: true }; document.body.innerHTML = "<p>left</p>"; localStorage.setItem("k", "v")',
  );
  const config = { testEnvironment: "jsdom" };
  const advice = "Clear localStorage and sessionStorage in an afterEach.";
  const { a: changed } = changedIn({ a: source }, config);
  expect(changed[0]).toBe(`localStorage.k, from undefined to "v". ${advice}`);
  expect(changed.slice(1, -1).toSorted()).toEqual([
    'document.body, from "<body></body>" to "<body><p>left</p></body>"',
    'globalThis.flags, from undefined to {"beta": true}',
    'process.env.MODE, from undefined to "on"',
  ]);
  expect(changed.at(-1)).toMatch(/^reader, from/);
  const mended = `afterEach(() => { localStorage.clear(); sessionStorage.clear(); }); ${source}`;
  expect(findingsOf(flakyProject({ a: mended }, config), "--runs=2")).toEqual({});
});

test("each piece of advice is given where it mends the finding, and the finding then goes", () => {
  const KINDS = {
    clearMocks: pair("const mock = jest.fn();", "expect(mock).not.toHaveBeenCalled()", "mock()"),
    resetMocks: pair("const mock = jest.fn();", "expect(mock()).toBeUndefined()", "mock.mockReturnValue(2)"),
    restoreMocks: pair("", "expect(Math.max(1)).toBe(1)", 'jest.spyOn(Math, "max").mockReturnValue(2)'),
    useRealTimers: pair("", 'expect("clock" in setTimeout).toBe(false)', "jest.useFakeTimers()"),
    useFakeTimers: pair(
      "jest.useFakeTimers();",
      "jest.getTimerCount(); expect('clock' in setTimeout).toBe(true)",
      "jest.useRealTimers()",
    ),
  };
  // A reset would take away the mock's first result too.
  const none = pair(
    "const mock = jest.fn().mockReturnValue(1);",
    "expect(mock()).toBe(1)",
    "mock.mockReturnValue(2)",
  );
  const changed = changedIn({ ...KINDS, none });
  for (const name of Object.keys(KINDS))
    expect(changed[name][0]).toMatch(new RegExp(`\\. (Call jest\\.)?${name}`));
  expect(changed.none).toEqual(["the implementation of the mock mock, from a result of 1 to a result of 2"]);

  const mended = flakyProject({
    ...KINDS,
    useRealTimers: `afterEach(() => { jest.useRealTimers(); }); ${KINDS.useRealTimers}`,
    useFakeTimers: `beforeEach(() => { jest.useFakeTimers(); }); ${KINDS.useFakeTimers}`,
  });
  const projects = Object.keys(KINDS).map((name) => ({
    testMatch: [`**/${name}.test.js`],
    transform: {},
    ...(name.endsWith("Mocks") && { [name]: true }),
  }));
  expect(findingsOf(mended.write({ "jest.config.json": { projects } }), "--runs=2")).toEqual({});
});

test("a compiler's helpers are left out", () => {
  const files = {
    "thing.js": `function _getPrototypeOf(o) { return (_getPrototypeOf = Object.getPrototypeOf.bind())(o); }
      let count = 0; exports.next = () => _getPrototypeOf({}) && ++count;`,
  };
  const source = pair('const { next } = require("./thing");', "expect(next()).toBe(1)", "next()");
  expect(changedIn({ a: source }, {}, files).a).toEqual(["count in thing.js, from 0 to 1"]);
});

test("the likeliest cause comes first, and at most six changes are listed", async () => {
  const kinds = {
    calls: { kind: "calls" },
    "made by a hook": { kind: "value", owner: "test file", isSetUp: true },
    global: { kind: "value" },
    DOM: { kind: "DOM" },
    "a module's": { kind: "value", owner: "module" },
    "the test file's": { kind: "value", owner: "test file" },
    "also the test file's": { kind: "value", owner: "test file" },
  };
  const factsWith = (text) => [
    Object.entries(kinds).map(([name, fact]) => [name, { ...fact, text, digest: text }]),
  ];
  const texts = await describeChanges(findChanges(factsWith("a"), factsWith("b")), async () => false);
  expect(texts.map((text) => text.split(",")[0])).toEqual([
    "the test file's",
    "also the test file's",
    "a module's",
    "global",
    "DOM",
    "made by a hook",
  ]);
});
