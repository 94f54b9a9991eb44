const fc = require("fast-check");
const { runDirectly } = require("../../support/direct");

const messagesOf = (run) => run.failures.map(({ error }) => error.message);
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

test("synchronous steps need no promise", () => {
  const run = runDirectly([{ fixture: () => 1, befores: [() => {}], afters: [() => {}] }], () => {});
  expect(run).toMatchObject({ ended: true, failures: [] });
});

test.each([0, "", false, null, undefined, NaN])("%p is a fixture like any other", (value) => {
  const body = jest.fn();
  runDirectly([{ fixture: () => "outer" }, { fixture: () => value }, {}], body);
  expect(body.mock.calls[0][0]).toBe(value);
});

test("each step has the whole time limit, and an around is not charged for what is inside it", async () => {
  const slow = () => sleep(100);
  const level = { befores: [slow, slow, slow], afters: [slow, slow], arounds: [(_, next) => next()] };
  expect(messagesOf(await runDirectly([level], slow, 500))).toEqual([]);
});

test.each([
  ["never called next()", () => {}],
  ["called next() twice", (_, next) => next().then(next)],
  ["returned before next() had finished", (_, next) => void next()],
  ["Exceeded timeout of 50 ms in around()", (_, next) => next().then(() => new Promise(() => {}))],
])("an around fails with: %s", async (message, around) => {
  const run = await runDirectly([{ arounds: [around] }], async () => {}, 50);
  expect(messagesOf(run)).toEqual([expect.stringContaining(message)]);
});

test("t.use prefers asyncDispose, then dispose, then close, and closes nothing unasked", async () => {
  const closed = [];
  const by = (...keys) => Object.fromEntries(keys.map((key) => [key, () => closed.push(key)]));
  await runDirectly([{ fixture: () => by("close") }], (_, { use }) => {
    use(by("close"));
    use(by("close", Symbol.dispose));
    use(by("close", Symbol.dispose, Symbol.asyncDispose));
  });
  expect(closed).toEqual([Symbol.asyncDispose, Symbol.dispose, "close"]);
});

test("t.use refuses a promise, but still closes what it promised", async () => {
  const close = jest.fn();
  const run = await runDirectly([{}], (_, t) => t.use(Promise.resolve({ close })));
  expect(messagesOf(run)).toEqual([expect.stringContaining("t.use(await …)")]);
  expect(close).toHaveBeenCalledTimes(1);
});

describe("over random trees with random faults", () => {
  const fault = fc.oneof(
    { weight: 24, arbitrary: fc.constant("none") },
    { weight: 5, arbitrary: fc.constantFrom("throw", "undefined", "skip") },
    { weight: 1, arbitrary: fc.constant("hang") },
  );
  const step = fc.record({ fault, isAsync: fc.boolean(), defers: fc.array(fault, { maxLength: 2 }) });
  const few = (item) => fc.array(item, { maxLength: 2 });
  const level = fc.record({
    fixture: fc.option(step),
    arounds: few(step),
    befores: few(step),
    afters: few(step),
  });

  /** The design's rules, written out plainly. Returns the steps that run, in order. */
  function expectedSteps(levels, body) {
    const order = [];
    const visit = (depth) => {
      const { fixture, arounds, befores, afters } = levels[depth];
      const deferred = [];
      const run = (each) => {
        order.push(each);
        deferred.push(...each.closers);
        return each.fault === "none";
      };
      if (!fixture || run(fixture)) {
        const entered = [];
        if (arounds.every((around) => run(around) && entered.unshift(around.exit))) {
          if (befores.every(run)) void (depth + 1 < levels.length ? visit(depth + 1) : run(body));
          afters.forEach(run);
        }
        order.push(...entered);
      }
      order.push(...deferred.reverse());
    };
    visit(0);
    return order;
  }

  test("whatever was opened is closed once, in order, and no error is lost", async () => {
    const check = fc.asyncProperty(
      fc.array(level, { minLength: 1, maxLength: 4 }),
      step,
      async (shapes, bodyShape) => {
        let ids = 0;
        const leaf = (kind) => ({ id: ids++, fault: kind });
        const number = (shape) => ({
          ...shape,
          id: ids++,
          closers: shape.defers.map(leaf),
          exit: leaf("none"),
        });
        const eachStep = (source, change, changeAround = change) => ({
          fixture: source.fixture && change(source.fixture),
          arounds: source.arounds.map(changeAround),
          befores: source.befores.map(change),
          afters: source.afters.map(change),
        });
        const levels = shapes.map((shape) => eachStep(shape, number));
        const body = number(bodyShape);

        const log = [];
        const act = (each, t) => {
          log.push(each.id);
          each.closers?.forEach((closer) => t.defer(() => act(closer, t)));
          if (each.fault === "skip") t.skip();
          if (each.fault === "hang") return new Promise(() => {});
          if (each.fault !== "none") throw each.fault === "throw" ? each.id : undefined;
        };
        const callback =
          (each) =>
          (...args) =>
            each.isAsync ? Promise.resolve().then(() => act(each, args.at(-1))) : act(each, args.at(-1));
        const around = (each) => async (_, next, t) => {
          await callback(each)(t);
          await next();
          act(each.exit, t);
        };
        const callbacks = levels.map((each) => eachStep(each, callback, around));
        const run = await runDirectly(callbacks, callback(body), 2);

        const expected = expectedSteps(levels, body);
        const timeOut = expect.objectContaining({ message: expect.stringContaining("Exceeded timeout") });
        const errorsOf = ({ id, fault: kind }) =>
          ({ throw: [id], undefined: [undefined], hang: [timeOut] })[kind] ?? [];
        expect(log).toEqual(expected.map(({ id }) => id));
        expect(run.failures.map(({ error }) => error)).toEqual(expected.flatMap(errorsOf));
        expect(run.skip !== undefined).toBe(expected.some((each) => each.fault === "skip"));
      },
    );
    await fc.assert(check, { seed: 20, numRuns: 500 });
  });
});

test.each([
  ..."cb fn done next onClose onClosed onDone onComplete callback closeCallback finalCb __cb cb__ cb12"
    .split(" ")
    .map((name) => [name, true]),
  ..."code force Cb cbor isDone donex".split(" ").map((name) => [name, false]),
])("whether t.use gives close(%s) a callback is %s", async (name, isCallback) => {
  const given = [];
  const close = new Function("given", `return (${name}) => { given.push(typeof ${name}); ${name}?.(); }`)(
    given,
  );
  await runDirectly([{}], (_, t) => void t.use({ close }));
  expect(given).toEqual([isCallback ? "function" : "undefined"]);
});

test.each([
  ["a text", { close: (done) => done("full") }, ["full"]],
  ["an exit code", { close: (done) => done(1) }, []],
  ["an event", { close: (done) => done({ type: "close" }) }, []],
  ["nothing, as it is closed already", { closed: true, close: (done) => done?.("not to be asked") }, []],
])("a close that calls back with %s", async (_, resource, errors) => {
  const { failures } = await runDirectly([{}], (_, t) => void t.use(resource));
  expect(failures.map(({ error }) => error)).toEqual(errors);
});

const then = (resolve) => resolve(1);
test.each([
  ["a promise", Promise.resolve(1), false],
  ["another library's promise", { then, constructor: { resolve() {}, all() {} } }, false],
  ["a query builder", { then, constructor: { resolve() {} } }, true],
  ["a model", { then, constructor: { all() {} } }, true],
  ["a function", Object.assign(() => {}, { then }), true],
  ["an object of no class", Object.assign(Object.create(null), { then }), true],
  ["a mock that has every method", new Proxy({ then, constructor: Promise }, {}), true],
])("a failure notes a fixture that was awaited only if it is no promise: %s", async (_, value, isNoted) => {
  const { failures } = await runDirectly([{ fixture: () => value }], () => JSON.parse(""));
  expect(failures.map(({ note }) => /was awaited like a promise/.test(note))).toEqual([isNoted]);
});

test("a try of a poll is undone last in, first out, with the tries that it has kept", async () => {
  const { PollTry } = globalThis.requireBuilt("core/lifecycle/checks/poll-try");
  const undone = [];
  const outer = new PollTry();
  let inner, later;
  await outer.run(async () => {
    outer.onDiscard(() => undone.push("first"));
    inner = new PollTry();
    await inner.run(() => void (later = sleep(1).then(() => PollTry.current)));
    inner.onDiscard(() => undone.push("inner"));
    inner.keep();
    later = [await later, sleep(1).then(() => PollTry.current)];
  });
  outer.discard();
  expect([undone, inner.isDiscarded, later[0] === outer, await later[1]]).toEqual([
    ["inner", "first"],
    true,
    true,
    undefined,
  ]);
});

test("a lasting scope aborts only what is still being built, and refuses to build once it is closing", async () => {
  const { LastingScope } = globalThis.requireBuilt("core/lifecycle/lasting-scope");
  const { drive } = globalThis.requireBuilt("core/lifecycle/steps/coroutine");
  const scope = new LastingScope("run", { realm: globalThis }, () => 5000);
  const ask = (name, callback) =>
    scope.ask({ step: { kind: "named", name, callback, site: new Error() } }, globalThis);
  const done = await ask("done", (t) => t.signal);
  const building = ask(
    "building",
    (t) => new Promise((resolve) => (t.signal.onabort = () => resolve(t.signal.reason))),
  );
  await sleep(1);
  const closing = drive(scope.close());
  await expect(ask("late", () => {})).rejects.toThrow('"late" was asked for after its run had ended');
  scope.abort("nobody waits");
  expect([done.aborted, await building, await closing]).toEqual([false, "nobody waits", []]);
});

test("a failure in another process keeps its stack, and the line of each fixture on the way to it", async () => {
  const { remoteStep } = globalThis.requireBuilt("core/lifecycle/remote");
  const failure = { message: "no", stack: "its stack", chain: [{ name: "inner", stack: "its line" }] };
  const { callback, scope } = remoteStep({ step: { kind: "named" } }, async () => ({ failure }));
  const [{ error, chain }] = (await runDirectly([{}], (_, t) => callback(t))).failures;
  expect([scope, error.stack, chain[0].name, chain[0].site.stack]).toEqual([
    "elsewhere",
    "its stack",
    "inner",
    "its line",
  ]);
});

test("an attempt that has ended keeps neither its fixture nor labels, and one that throws a hostile object still fails", async () => {
  const hostile = new Proxy({}, { get: (_, key) => (key === "footprint" ? JSON.parse("") : undefined) });
  const run = await runDirectly([{ fixture: () => "fixture" }], (_, t) => {
    t.label("a");
    throw hostile;
  });
  expect([run.slot, run.labels, run.failures.length, run.isGenerated]).toEqual([
    { made: false },
    undefined,
    1,
    false,
  ]);
});
