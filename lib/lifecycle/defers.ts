import type { Step } from "../model/context";
import { attempt } from "./attempt";
import { drive, type Steps } from "./drive";
import type { Failure } from "./plan";
import { Run } from "./run";

export function defer(run: Run, cleanUp: () => unknown): void {
  const step: Step = { kind: "defer", context: run.step.context, site: run.step.site, callback: cleanUp };
  if (run.ended) run.surroundings.adopt(Promise.resolve(drive(runLate(run, step))));
  else run.deferred.push(step);
}

/** Runs what was deferred since the stack was `depth` high, last in, first out. */
export function* runDefers(run: Run, depth: number): Steps<void> {
  while (run.deferred.length > depth) {
    const step = run.deferred.pop() as Step;
    const done = attempt(run, step, () => step.callback.call(undefined));
    if (done instanceof Promise) yield done;
  }
}

function* runLate(ended: Run, step: Step): Steps<Failure[]> {
  // Unthrown errors belong to whichever test is running now.
  const run = new Run(ended.plan, { ...ended.surroundings, takeUnthrownErrors: undefined });
  run.deferred.push(step);
  yield* runDefers(run, 0);
  const heading = `After the test "${ended.plan.name}" had ended`;
  return run.failures.map((failure) => ({ ...failure, heading }));
}
