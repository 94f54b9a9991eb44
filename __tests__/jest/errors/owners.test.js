// Jest's versions differ in which test they charge for an error. These tests play each part that one of them has.
const { Verdicts } = globalThis.requireBuilt("jest/errors/verdicts");
const { recordSkipInAllure } = globalThis.requireBuilt("jest/libraries/allure");
const { proxyZoneOf } = globalThis.requireBuilt("jest/libraries/zone");
const { RunningTests } = globalThis.requireBuilt("jest/running-tests");
const { sortUnthrownErrors } = globalThis.requireBuilt("jest/snapshots/unthrown-errors");
const { rootContext } = require("minutest-jest");

const newEntry = (name, more) => ({ type: "test", name, errors: [], status: "done", ...more });
const newVerdicts = () => new Verdicts({ isAssertionCountError: (error) => error === "miscount" });

test.each([
  ["a skip", [{ isSkipped: true }], "skip", []],
  [
    "a skip that misses its count",
    [{ isSkipped: true, stoppedEarly: true, errors: ["miscount"] }],
    "skip",
    [],
  ],
  ["a whole body that misses its count", [{ errors: ["miscount"] }], "done", ["miscount"]],
  ["a skip and an error", [{ isSkipped: true, stoppedEarly: true, errors: ["a"] }], "done", ["a"]],
  [
    "two failures and then a skip",
    [{ errors: ["a"] }, { errors: ["b"] }, { isSkipped: true }],
    "done",
    ["a"],
  ],
  ["a failure, a pass and then a skip", [{ errors: ["a"] }, {}, { isSkipped: true }], "skip", []],
])("the verdict on %s", (_, attempts, status, errors) => {
  const entry = newEntry("t");
  const verdicts = newVerdicts();
  const answers = attempts.map((attempt) => verdicts.settle(entry, { errors: [], ...attempt }));
  expect([entry.status, entry.errors, answers.at(-1), verdicts.settle(entry)]).toEqual([
    status,
    errors,
    status === "skip",
    false,
  ]);
});

test.each([
  ["a serial test of Jest's own is left to Jest", { entries: [{}] }, false, []],
  ["no test is left to Jest", { entries: [] }, false, []],
  ["a concurrent test is held for it", { entries: [{ concurrent: true }], attempt: {} }, true, ["mismatch"]],
])("a snapshot's mismatch in %s", (_, current, isTaken, held) => {
  const errors = [];
  let divert;
  sortUnthrownErrors(
    { divertUnthrownErrors: (given) => (divert = given) },
    { current },
    {},
    { hold: (_, error) => errors.push(error) },
  );
  expect([divert("mismatch"), errors]).toEqual([isTaken, held]);
});

rootContext(
  "the running test",
  () => {
    const root = { type: "describeBlock", name: "ROOT_DESCRIBE_BLOCK", children: [] };
    const entries = [["serial"], ["one", true], ["twin", true], ["twin", true]].map(([name, concurrent]) =>
      newEntry(name, { concurrent, parent: root }),
    );
    root.children.push(...entries);
    const state = {};
    const running = new RunningTests();
    const send = (name, more) => running.follow({ name, ...more });
    const expectOf = Object.assign(() => {}, { getState: () => state, setState() {} });
    send("setup", { runtimeGlobals: { expect: expectOf } });
    send("run_describe_start", { describeBlock: root });
    const [serial, one, ...twins] = entries;
    return { running, send, state, serial, one, twins };
  },
  ({ test }) => {
    // Outside the fixture test that runs this code.
    const apart = (callback) => new Promise((resolve) => outside.runInAsyncScope(() => resolve(callback())));
    const outside = new (require("node:async_hooks").AsyncResource)("outside");

    test("is the serial one, from its start to its end", ({ running, send, serial, one }) =>
      apart(() => {
        const attempt = {};
        const seen = [
          ["test_started", serial],
          ["test_started", one],
          ["test_done", one],
          ["test_done", serial],
        ].map(([name, test]) => {
          send(name, { test });
          running.setAttempt(serial, attempt);
          return [running.current.entries.length, running.isAlone(attempt), running.isAlone({})];
        });
        expect(seen).toEqual([...Array(3).fill([1, true, false]), [0, false, false]]);
      }));

    test("is found by its name, if it is concurrent, until it is done", ({
      running,
      send,
      state,
      serial,
      one,
      twins,
    }) =>
      apart(() => {
        const currentAs = (name) => ((state.currentConcurrentTestName = () => name), running.current);
        for (const entry of [one, ...twins]) running.setAttempt(entry, entry.name);
        expect([currentAs("one"), currentAs("twin")]).toEqual([
          { entries: [one], attempt: "one" },
          { entries: twins },
        ]);
        expect([currentAs("serial").entries, running.origin.entries, running.knowsEveryOrigin]).toEqual([
          [],
          [],
          false,
        ]);
        send("test_started", { test: serial });
        send("test_done", { test: one });
        expect([currentAs("one").entries, running.origin.entries]).toEqual([[serial], [one]]);
        send("test_started", { test: one });
        expect(running.current.entries).toEqual([one]);
      }));

    test("is the one that the code has entered, until the file ends", ({ running, send, twins }) =>
      apart(() => {
        running.enter(twins[1]);
        const { entries } = running.current;
        send("teardown");
        expect([entries.length, entries[0] === twins[1], running.current.entries]).toEqual([1, true, []]);
      }));

    test.each(["hook_success", "hook_failure"])("has a hook until %s", ({ running, send }, end) => {
      send("hook_start", { hook: "hook" });
      const { hook } = running;
      send(end);
      expect([hook, running.hook]).toEqual(["hook", undefined]);
    });
  },
);

test("allure is told only of its innermost test, and an environment with parts of the same names is left alone", () => {
  const updateTest = jest.fn();
  const runContext = { executables: ["a", "b", "c"] };
  for (const environment of [
    { runContext },
    { runContext, runtime: {} },
    { runContext: {}, runtime: { updateTest } },
    { runContext, runtime: { updateTest } },
  ])
    recordSkipInAllure(environment);
  expect(updateTest.mock.calls).toEqual([["c", expect.any(Function)]]);
});

test("zone.js is used only where it has patched Jest's globals", () => {
  const [own, patched] = [jest.fn(), jest.fn()];
  const Zone = { ProxyZoneSpec: {} };
  const zones = [
    { beforeAll: patched },
    { Zone: {}, beforeAll: patched },
    { Zone },
    { Zone, beforeAll: own },
  ].map((global) => proxyZoneOf({ environment: { global }, globals: { beforeAll: own } }));
  expect(zones).toEqual(Array(4).fill(undefined));
});

test("our handler is added to an environment once", () => {
  const { attach } = globalThis.requireBuilt("jest/events/attach");

  const environment = { global: { process: { env: {} } } };
  const describeFile = jest.fn(() => ({ options: {}, globalConfig: {} }));
  attach(environment, describeFile);
  attach(environment, describeFile);
  expect(describeFile).toHaveBeenCalledTimes(1);
});

test("an error that comes after its file has ended is printed", async () => {
  const { FileErrors } = globalThis.requireBuilt("jest/errors/file-errors");
  const printed = [];
  const state = { unhandledErrors: [] };
  const errors = new FileErrors(state, { describe: String }, (text) => printed.push(text.trim()));
  errors.add("early");
  await errors.finish();
  errors.add("late");
  expect([state.unhandledErrors, printed]).toEqual([["early"], ["minutest-jest: late"]]);
});
