const fc = require("fast-check");
const { runFile } = require("../../support/project");

// What a step can do, and what that comes to.
const ACTS = {
  passes: ["", "passes"],
  waits: ["await sleep(1);", "passes"],
  polls: ["let n = 0; await t.eventually(() => (t.soft(() => n > 0), ++n > 2), { interval: 0 });", "passes"],
  throws: ["throw new Error('thrown');", "stops"],
  hangs: ["await never();", "stops"],
  pollFails: ["await t.until(() => null, { timeout: 0 });", "stops"],
  soft: ["t.soft(() => false);", "goes on"],
  softLater: ["t.soft(() => sleep(2).then(() => false));", "goes on"],
  skips: ["t.skip();", "skips"],
};
const PHASES = ["auto", "before", "body", "after"];

const act = fc.oneof(
  { weight: 8, arbitrary: fc.constantFrom("passes", "waits", "polls") },
  { weight: 3, arbitrary: fc.constantFrom("throws", "pollFails", "soft", "softLater", "skips") },
);
const attempt = fc.record({
  auto: fc.constantFrom("passes", "passes", "passes", "waits", "throws", "skips"),
  before: act,
  body: fc.oneof({ weight: 12, arbitrary: act }, { weight: 1, arbitrary: fc.constant("hangs") }),
  after: act,
});
const shape = fc
  .record({
    isConcurrent: fc.boolean(),
    isFailing: fc.boolean(),
    attempts: fc.array(attempt, { minLength: 1, maxLength: 3 }),
  })
  // A time-out gives up the checks that are under way, so whether this one had failed by then is left to chance.
  .filter(({ attempts }) => attempts.every(({ before, body }) => before !== "softLater" || body !== "hangs"));

/** The manual's rules, written out plainly. */
function expectedOf({ isFailing, attempts }) {
  const steps = [];
  let status;
  let invocations = 0;
  for (const acts of attempts) {
    invocations++;
    const failedIn = [];
    let isSkipped = false;
    const goesOnAfter = (phase) => {
      steps.push(phase);
      const [, effect] = ACTS[acts[phase]];
      if (effect === "stops" || effect === "goes on") failedIn.push(phase);
      isSkipped ||= effect === "skips";
      return effect === "passes" || effect === "goes on";
    };
    if (goesOnAfter("auto")) {
      if (goesOnAfter("before")) goesOnAfter("body");
      goesOnAfter("after");
    }
    steps.push("closed");
    if (failedIn.some((phase) => !isFailing || phase !== "body")) status = "failed";
    else if (isSkipped) status = invocations > 1 ? "failed" : "pending";
    else status = isFailing && failedIn.length === 0 ? "failed" : "passed";
    if (status !== "failed") break;
  }
  return { status, invocations, steps };
}

test("generated tests keep the rules with concurrency, retries, .failing, checks, time-outs and forEachTest together", () => {
  const shapes = fc.sample(shape, { seed: 25, numRuns: 150 });
  const run = runFile(
    `
    const { defineFixture, forEachTest } = require("minutest-jest");
    const shapes = ${JSON.stringify(shapes)};
    const acts = { ${Object.entries(ACTS).map(([name, [code]]) => `async ${name}(t) { ${code} }`)} };
    const step = (phase, t) => (log(t.name + " " + phase), acts[shapes[t.name].attempts[t.attempt - 1][phase]](t));
    const owner = forEachTest(defineFixture("auto", async (t) => {
      t.defer(() => log(t.name + " closed"));
      await step("auto", t);
      return t.name;
    }, 20_000));
    rootContext("c", ({ after, before, test }) => {
      before((_, t) => step("before", t), 20_000);
      after((_, t) => step("after", t), 20_000);
      shapes.forEach(({ isConcurrent, isFailing, attempts }, id) => {
        const verb = isConcurrent ? test.concurrent : test;
        const timeout = attempts.some(({ body }) => body === "hangs") ? 300 : 20_000;
        (isFailing ? verb.failing : verb)(String(id), (_, t) => (log(owner() + " owns"), step("body", t)), { retries: attempts.length - 1, timeout });
      });
    });`,
    { maxConcurrency: 20 },
  );
  const stepsOf = (id) =>
    run.log
      .map((line) => line.split(" "))
      .filter(([name]) => name === id)
      .map(([, phase]) => phase);
  const actual = run.tests
    .toSorted((a, b) => a.title - b.title)
    .map(({ title, status, invocations }) => ({ status, invocations, steps: stepsOf(title) }));
  const expected = shapes.map(expectedOf).map((each) => ({
    ...each,
    steps: each.steps.flatMap((phase) => (phase === "body" ? ["owns", phase] : phase)),
  }));
  expect(actual.map((each, id) => [shapes[id], each])).toEqual(
    expected.map((each, id) => [shapes[id], each]),
  );
  expect(new Set(expected.map(({ status, invocations }) => status + Math.min(invocations, 2))).size).toBe(5);
  expect(
    new Set(shapes.flatMap(({ attempts }) => attempts.flatMap((each) => PHASES.map((phase) => each[phase]))))
      .size,
  ).toBe(9);
});
