import type { Step } from "../../model/context";
import { subjectOf } from "../../model/step";
import { callStep, type StepResult } from "./call-step";
import { drive, type Coroutine } from "./coroutine";
import type { Failure } from "./plan";
import { TestAttempt } from "./test-attempt";

/** Adds a clean-up to the level that is open. */
export function defer(attempt: TestAttempt, callback: () => unknown): void {
  const step: Step = { kind: "defer", context: attempt.step.context, site: attempt.step.site, callback };
  if (attempt.ended || attempt.levelsClosed) deferLate(attempt, step);
  else attempt.deferred.push(step);
}

/** Runs at once a clean-up that came after its scope had closed. */
export function deferLate(ended: TestAttempt, step: Step): void {
  ended.dependencies.adopt(Promise.resolve(drive(runLate(ended, step))), ended.plan);
}

export function runDeferred(attempt: TestAttempt, step: Step): StepResult {
  return callStep(attempt, step, () => step.callback.call(undefined));
}

/** Runs what was deferred since the stack was `depth` high, last in, first out. */
export function* runDefers(attempt: TestAttempt, depth: number): Coroutine<void> {
  while (attempt.deferred.length > depth) {
    const done = runDeferred(attempt, attempt.deferred.pop() as Step);
    if (done instanceof Promise) yield done;
  }
}

function* runLate(ended: TestAttempt, step: Step): Coroutine<Failure[]> {
  const { body, name } = ended.plan;
  const attempt = new TestAttempt(ended.plan, ended.dependencies);
  yield Promise.resolve(runDeferred(attempt, step));
  const heading = `After ${body.kind === "test" ? `the test "${name}"` : subjectOf(body)} had ended`;
  return attempt.failures.map((failure) => ({ ...failure, heading }));
}
