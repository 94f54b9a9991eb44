import type { Step } from "../../model/context";
import { errorAt } from "../../model/site";
import { subjectOf } from "../../model/step";
import { Clock } from "../steps/clock";
import type { Steps } from "../steps/drive";
import type { Run } from "../steps/run";
import { Turn } from "../steps/turn";

/** The step of `run` whose code is running. */
export function callingStep(run: Run): Step {
  const turn = Turn.current;
  return turn?.run === run ? turn.step : run.step;
}

/** Records a failure that no step will throw. After the test has ended, it is the file's. */
export function record(run: Run, step: Step, error: unknown): void {
  if (!run.ended) return run.fail(step, error, step.kind === "test", true);
  const heading = `After the test "${run.plan.name}" had ended`;
  run.surroundings.adopt(Promise.resolve([{ error, step, inBody: false, heading }]));
}

/** Keeps the test from ending before `work` has. If the test comes to wait for it, `onOrphaned` gets its error. */
export function track(
  run: Run,
  step: Step,
  work: Promise<unknown>,
  onOrphaned: (error: unknown) => void,
): void {
  const join = (): Promise<void> => work.then(() => undefined, onOrphaned);
  if (run.ended) return run.surroundings.adopt(withinLimit(run, join()).then(() => []));
  const check = { step, join };
  const forget = (): void => void run.checks?.delete(check);
  (run.checks ??= new Set()).add(check);
  work.then(forget, forget);
}

/** Waits for the checks that nobody has awaited, while what they look at is still there. */
export function* finishChecks(run: Run): Steps<void> {
  for (const check of run.checks ?? []) {
    run.checks?.delete(check);
    const joined = check.join();
    if (run.timedOut || (yield withinLimit(run, joined))) continue;
    const message =
      `Exceeded timeout of ${limitOf(run.plan)} ms in a t.soft() or t.eventually() that ${subjectOf(check.step)} ` +
      "did not await. Await it, and check that each promise it waits for settles.";
    const error = errorAt(check.step.site, message, run.surroundings.realm.Error);
    run.fail(check.step, error, false);
    run.timedOut = true;
    run.abortController.abort(error);
  }
}

function limitOf({ body, timeout }: Run["plan"]): number {
  return body.timeout || timeout;
}

function withinLimit({ plan }: Run, work: Promise<void>): Promise<boolean> {
  const clock = new Clock(limitOf(plan));
  return new Promise<boolean>((resolve) => {
    clock.start(() => resolve(false));
    void work.then(() => resolve(true));
  }).finally(() => clock.stop());
}
