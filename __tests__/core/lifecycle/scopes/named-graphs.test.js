const fc = require("fast-check");
const { runDirectly } = require("../../../support/direct");

const SIZE = 5;
const index = fc.nat(SIZE - 1);
const fault = fc.oneof(
  { weight: 20, arbitrary: fc.constant("none") },
  { weight: 3, arbitrary: fc.constantFrom("throw", "skip") },
  { weight: 1, arbitrary: fc.constant("hang") },
);
const factory = fc.record({
  asks: fc.array(index, { maxLength: 2 }),
  fault,
  closeFault: fault,
  atOnce: fc.boolean(),
});
const level = fc.record({
  asks: fc.array(index, { maxLength: 2 }),
  overrides: fc.dictionary(index.map(String), factory, { maxKeys: 2 }),
});

test("over random graphs of named fixtures and overrides, each is built once and closed once, dependants first", async () => {
  const outcomes = new Set();
  const check = fc.asyncProperty(
    fc.array(factory, { minLength: SIZE, maxLength: SIZE }),
    fc.array(level, { minLength: 1, maxLength: 3 }),
    async (shapes, levelShapes) => {
      const [started, opened, closed, edges, thrown] = [[], [], [], [], []];
      const act = (kind, id, t) => {
        if (kind === "skip") t.skip();
        if (kind === "throw") throw (thrown.push(id), id);
        return kind === "hang" ? (thrown.push("hang"), new Promise(() => {})) : undefined;
      };
      const askAll = async (asks, t, asker, atOnce) => {
        const ask = async (wanted) =>
          edges.push([asker, wanted, await t[Symbol.for("minutest-jest.ask")](wanted)]);
        if (atOnce) await Promise.all(asks.map(ask));
        else for (const wanted of asks) await ask(wanted);
      };
      const build = (shape, id) => async (t) => {
        started.push(id);
        await askAll(shape.asks, t, id, shape.atOnce);
        opened.push(id);
        t.defer(() => (closed.push(id), act(shape.closeFault, `closing ${id}`, t)));
        await act(shape.fault, id, t);
        return id;
      };
      const levels = levelShapes.map(({ asks, overrides }, depth) => ({
        befores: [(_, t) => askAll(asks, t, "hook")],
        overrides: Object.entries(overrides).map(([which, shape]) => [
          which,
          build(shape, `${which}@${depth}`),
        ]),
      }));
      const run = await runDirectly(
        levels,
        () => {},
        10,
        shapes.map((shape, which) => build(shape, `${which}@-1`)),
      );

      expect(new Set(started).size).toBe(started.length);
      expect(closed).toEqual(opened.toReversed());
      for (const [asker, wanted, got] of edges) {
        const [askerName, askerDepth] = asker.split("@");
        const reach = Number(askerName) === wanted ? Number(askerDepth) : Infinity;
        const depth = levelShapes.findLastIndex(({ overrides }, at) => at < reach && wanted in overrides);
        expect(got).toBe(`${wanted}@${depth}`);
        if (closed.includes(asker)) expect(closed.indexOf(asker)).toBeLessThan(closed.indexOf(got));
      }
      const errors = run.failures.map(({ error }) => error.message ?? error);
      expect(errors).toEqual(expect.arrayContaining(thrown.filter((id) => id.startsWith("closing"))));
      if (thrown.length > 0 && !run.skip) expect(errors).not.toEqual([]);
      // A cycle never shows as a time-out.
      if (!thrown.includes("hang")) expect(errors.join()).not.toContain("Exceeded");
      outcomes.add(/cycle|Exceeded/.exec(errors.join())?.[0] ?? (errors.length > 0 ? "failed" : "passed"));
    },
  );
  await fc.assert(check, { seed: 10, numRuns: 600 });
  expect([...outcomes].sort()).toEqual(["Exceeded", "cycle", "failed", "passed"]);
});
