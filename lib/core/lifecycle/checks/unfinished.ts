import { subjectOf, type Site, type Step } from "../../model/context";
import { errorAt } from "../../model/site";
import { Clock } from "../steps/clock";
import type { Coroutine } from "../steps/coroutine";
import { StepExecution } from "../steps/step-execution";
import type { Attempt, PendingCheck } from "../steps/test-attempt";
import { PollTry } from "./poll-try";

/** Where a check was called from. */
export interface Caller {
  readonly attempt: Attempt;
  readonly step: Step;
  readonly execution: StepExecution | undefined;
  readonly pollTry: PollTry | undefined;
}

export function callerIn(attempt: Attempt): Caller {
  const { current } = StepExecution;
  const execution = current?.attempt === attempt ? current : undefined;
  return { attempt, step: execution?.step ?? attempt.step, execution, pollTry: PollTry.current };
}

/** Records a failure that no step will throw. After the test has ended, it is the file's. */
export function record({ attempt, step, execution, pollTry }: Caller, error: unknown): void {
  if (pollTry) pollTry.failures.push(error);
  else if (!attempt.ended) attempt.fail(step, error, step.kind === "test", true);
  // A step that ran out of time has failed its attempt already, and must not fail a retry too.
  else if (!execution?.expiry) {
    const heading = `After the test "${attempt.plan.name}" had ended`;
    attempt.dependencies.adopt(
      Promise.resolve([{ error, step, inBody: false, heading, output: attempt.output }]),
      attempt.plan,
    );
  }
}

/** A check that has been started, and that its caller may not await. */
interface Started {
  /** What messages call it, such as "t.soft()". */
  readonly verb: string;
  readonly site: Site;
  readonly work: Promise<unknown>;
  /** Is called if the test itself comes to wait for it. Nobody else will then hear of its failure. */
  readonly onJoined: () => void;
  readonly abandon: () => void;
}

/** Keeps the test from ending before a check has. */
export function track(
  { attempt, step, execution, pollTry }: Caller,
  { verb, site, work, onJoined, abandon }: Started,
): void {
  const join = (): Promise<void> => {
    onJoined();
    return work.then(ignore, ignore);
  };
  if (execution?.expiry) return abandon();
  if (attempt.ended)
    return attempt.dependencies.adopt(
      withinLimit(attempt, join()).then(() => []),
      attempt.plan,
    );
  const check: PendingCheck = { step, verb, site, join, abandon };
  const checks = ((pollTry ?? attempt).checks ??= new Set());
  const forget = (): boolean => checks.delete(check);
  checks.add(check);
  work.then(forget, forget);
}

/** Waits for the checks that nobody has awaited, while what they look at is still there. */
export function* finishChecks(attempt: Attempt): Coroutine<void> {
  const { checks = new Set() } = attempt;
  // All are joined at once, or one that fails while another is waited for would be an unhandled rejection.
  const joined = new Map([...checks].map((check) => [check, check.join()]));
  for (const check of checks) {
    if (yield withinLimit(attempt, joined.get(check) ?? check.join())) continue;
    const message =
      `Exceeded timeout of ${limitOf(attempt.plan)} ms in ${check.verb}, which ${subjectOf(check.step)} ` +
      "started and which was not awaited. Await it, and check that each promise it waits for settles.";
    const error = errorAt(check.site, message, attempt.dependencies.realm.Error);
    attempt.fail(check.step, error, false);
    attempt.timedOut = true;
    attempt.abort(error);
  }
}

function ignore(): void {}

function limitOf({ body, timeout }: Attempt["plan"]): number {
  return body.timeout || timeout;
}

function withinLimit({ plan }: Attempt, work: Promise<void>): Promise<boolean> {
  const clock = new Clock(limitOf(plan));
  return new Promise<boolean>((resolve) => {
    clock.start(() => resolve(false));
    void work.then(() => resolve(true));
  }).finally(() => clock.stop());
}
