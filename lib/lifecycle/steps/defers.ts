import type { Step } from "../../model/context";
import { subjectOf } from "../../model/step";
import { attempt, type Attempt } from "./attempt";
import { drive, type Steps } from "./drive";
import type { Failure } from "./plan";
import { Run } from "./run";

/** Adds a clean-up to the level that is open. */
export function defer(run: Run, callback: () => unknown): void {
  const step: Step = { kind: "defer", context: run.step.context, site: run.step.site, callback };
  if (run.ended || run.levelsClosed) deferLate(run, step);
  else run.deferred.push(step);
}

/** Runs at once a clean-up that came after its scope had closed. */
export function deferLate(ended: Run, step: Step): void {
  ended.surroundings.adopt(Promise.resolve(drive(runLate(ended, step))));
}

export function runDeferred(run: Run, step: Step): Attempt {
  return attempt(run, step, () => step.callback.call(undefined));
}

/** Runs what was deferred since the stack was `depth` high, last in, first out. */
export function* runDefers(run: Run, depth: number): Steps<void> {
  while (run.deferred.length > depth) {
    const done = runDeferred(run, run.deferred.pop() as Step);
    if (done instanceof Promise) yield done;
  }
}

function* runLate(ended: Run, step: Step): Steps<Failure[]> {
  const { body, name } = ended.plan;
  const run = new Run(ended.plan, ended.surroundings);
  yield Promise.resolve(runDeferred(run, step));
  const heading = `After ${body.kind === "test" ? `the test "${name}"` : subjectOf(body)} had ended`;
  return run.failures.map((failure) => ({ ...failure, heading }));
}
