import type { Context, Step } from "../model/context";
import { runAround } from "./around";
import { finishChecks } from "./checks/unfinished";
import { Info } from "./info";
import { attempt, type Attempt } from "./steps/attempt";
import { afterMicrotasks } from "./steps/clock";
import { runDefers } from "./steps/defers";
import { waitFor, type Steps } from "./steps/drive";
import { fullNameOf, type Visit } from "./steps/plan";
import type { Run } from "./steps/run";

const visits: WeakMap<Run, Visit> = new WeakMap();

/**
 * Takes one test through its levels, from the root inward. It never throws: failures are on the result.
 *
 *     fixture → around( befores → [inner levels, then the test] → afters ) → defers
 */
export function* lifecycle(run: Run): Steps<Run> {
  const t = new Info(run);
  yield* run.plan.wrappers ? runWrapped(run, t, 0) : runLevels(run, t);
  run.end();
  return run;
}

function* runWrapped(run: Run, t: Info, index: number): Steps<void> {
  const wrapper = run.plan.wrappers?.[index];
  if (!wrapper) return yield* runLevels(run, t);
  let ready = true;
  for (const hook of wrapper.befores) ready &&= yield* runForeignHook(run, hook);
  if (ready) yield* runWrapped(run, t, index + 1);
  if (wrapper.afters.length > 0) yield afterMicrotasks();
  for (const hook of wrapper.afters) yield* runForeignHook(run, hook);
}

/** Jest and fast-check let pending promise callbacks run between their hooks. */
function* runForeignHook(run: Run, hook: Step): Steps<boolean> {
  const done = attempt(run, hook, hook.callback);
  const succeeded = done instanceof Promise ? yield* waitFor(done) : done;
  yield afterMicrotasks();
  return succeeded;
}

function* runLevels(run: Run, t: Info): Steps<void> {
  if (!run.plan.provisions || (yield* provide(run, t))) yield* runLevel(run, t, 0);
  yield* closeNamed(run, t);
}

/** Asks for what `forEachTest` has named. Returns whether the test can go on. */
export function* provide(run: Run, t: Info): Steps<boolean> {
  const provided = (run.provided = new Map<Step, unknown>());
  for (const step of run.plan.provisions ?? []) {
    const done = attempt(
      run,
      step,
      () => step.callback(t),
      (value) => provided.set(step, value),
    );
    if (!(done instanceof Promise ? yield done : done) || run.skip) return false;
  }
  return true;
}

/** The last part of a test: its named fixtures close, after all its levels. */
export function* closeNamed(run: Run, t: Info): Steps<void> {
  if (run.checks) yield* finishChecks(run);
  run.levelsClosed = true;
  const named = Info.namedFixturesOf(t);
  if (named) yield* named.close();
  if (run.checks) yield* finishChecks(run);
}

function* runLevel(run: Run, t: Info, depth: number): Steps<void> {
  const level = run.plan.levels[depth] as Context;
  const parentSlot = run.slot;
  const parentDefers = run.deferred.length;
  let ready: unknown = level.factory ? build(run, t, level.factory) : true;
  if (ready instanceof Promise) ready = yield ready;
  if (ready && level.factory) ready = passesAudit(run, level.factory);
  if (ready) yield* insideArounds(run, t, level, depth, 0);
  if (run.checks) yield* finishChecks(run);
  if (run.deferred.length > parentDefers) yield* runDefers(run, parentDefers);
  run.slot = parentSlot;
}

function insideArounds(run: Run, t: Info, level: Context, depth: number, index: number): Steps<void> {
  const around = level.arounds[index];
  if (!around) return runHooksAndInner(run, t, level, depth);
  return runAround(run, t, around, insideArounds(run, t, level, depth, index + 1));
}

function* runHooksAndInner(run: Run, t: Info, level: Context, depth: number): Steps<void> {
  let ready: unknown = true;
  for (const before of level.befores) {
    ready = call(run, t, before);
    if (ready instanceof Promise) ready = yield ready;
    if (!ready) break;
  }
  if (ready && depth + 1 < run.plan.levels.length) {
    yield* runLevel(run, t, depth + 1);
  } else if (ready && !run.skip && passesAudit(run, run.plan.body)) {
    // Bound functions add no frame to the stack.
    const { body } = run.plan;
    yield attempt.bind(
      undefined,
      run,
      body,
      body.callback.bind(run.fixture, run.fixture, t),
      undefined,
      undefined,
    );
    if (run.checks) yield* finishChecks(run);
    run.bodyEnded = true;
  }
  for (const after of level.afters) {
    const done = call(run, t, after);
    if (done instanceof Promise) yield done;
  }
}

function build(run: Run, t: Info, factory: Step): Attempt {
  const make = (): unknown => {
    if (factory.kind === "fixture") return factory.callback.call(undefined, t);
    return factory.callback.call(run.fixture, run.fixture, t);
  };
  return attempt(run, factory, make, (fixture) => {
    run.slot = { made: false, value: undefined };
    run.store(fixture);
  });
}

function call(run: Run, t: Info, step: Step): Attempt {
  const { fixture } = run;
  const accept = step.kind === "updateFixture" ? (result: unknown): void => run.store(result) : undefined;
  return attempt(run, step, () => step.callback.call(fixture, fixture, t), accept);
}

function passesAudit(run: Run, step: Step): boolean {
  const { auditFixture } = run.surroundings;
  if (!auditFixture || !run.slot.made) return true;
  const visit = visits.get(run) ?? { testName: fullNameOf(run.plan) };
  visits.set(run, visit);
  const complaint = auditFixture(run.slot.value, visit);
  if (complaint !== undefined) run.refuse(step, complaint);
  return complaint === undefined;
}
