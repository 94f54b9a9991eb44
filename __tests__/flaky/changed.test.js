const { findingsOf, flakyProject } = require("../support/flaky");

const pair = (setUp, check, pollute) => `${setUp}
  it("victim", () => { ${check}; });
  it("polluter", () => { ${pollute}; });`;

function changedBy(source, config, files) {
  const { victim } = findingsOf(flakyProject({ a: source }, config, files), "--runs=2");
  expect(victim.others).toEqual(["polluter"]);
  return victim.changed;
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

test("a mock's calls and implementation, and a spy, each with the option that mends it", () => {
  const source = pair(
    "const called = jest.fn(), returns = jest.fn().mockReturnValue(1), once = jest.fn();",
    "void [returns, once]; expect(called).not.toHaveBeenCalled()",
    'called(); returns.mockReturnValue(2); once.mockReturnValueOnce(3); jest.spyOn(Math, "random")',
  );
  expect(changedBy(source)).toEqual([
    "the implementation of the mock returns, from a result of 1 to a result of 2. resetMocks: true resets it before each test.",
    expect.stringMatching(
      /^the implementation of the mock once, from none to none, with 1 queued for once\. resetMocks/,
    ),
    expect.stringMatching(
      /^globalThis\.Math\.random, from \[Function random\] to a mock\. .*restoreMocks: true/,
    ),
    "the calls of the mock called, from 0 to 1. clearMocks: true clears them before each test.",
  ]);
});

test("fake timers, process.env, a global and the DOM", () => {
  const source = pair(
    "",
    "expect(process.env.MODE).toBeUndefined()",
    'jest.useFakeTimers(); process.env.MODE = "on"; globalThis.flags = { beta: true }; document.body.innerHTML = "<p>left</p>"; localStorage.setItem("a", "b")',
  );
  expect(changedBy(source, { testEnvironment: "jsdom" }).toSorted()).toEqual([
    'document.body, from "<body></body>" to "<body><p>left</p></body>"',
    'globalThis.flags, from undefined to {"beta": true}',
    'localStorage, from {} to {"a": "b"}',
    'process.env.MODE, from undefined to "on"',
    "the timers, from real to fake. Call jest.useRealTimers() in an afterEach.",
  ]);
});

test("a let that migrate can convert is said to be one", () => {
  const source = `describe("", () => {
    const shared = [];
    let items;
    beforeEach(() => { items = shared; });
    ${pair("", "expect(items).toEqual([])", "items.push(1)")}
  });`;
  const project = flakyProject({}, {}, { "a.test.js": source.replace('describe("",', 'describe("d",') });
  expect(findingsOf(project, "--runs=2")["d victim"].changed).toEqual([
    "items, from [] to [1]. To make it a fixture: npx minutest-jest migrate a.test.js",
  ]);
});
