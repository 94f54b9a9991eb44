import { checkResult } from "../lifecycle/checks/returned";
import { AttemptInfo } from "../lifecycle/info";
import type { Coroutine } from "../lifecycle/steps/coroutine";
import type { Failure, LifecycleDependencies, Realm, TestPlan, Wrapper } from "../lifecycle/steps/plan";
import type { Skip } from "../lifecycle/steps/skip";
import type { Attempt } from "../lifecycle/steps/test-attempt";
import type { Callback, Site } from "../model/context";
import { errorAt } from "../model/site";
import type { TestNode } from "../types/test-node";
import type { KeptCase } from "./kept-case";

export interface Ending {
  readonly failures: readonly Failure[];
  readonly skip: Skip | undefined;
}

/** One case, before it is tried. */
export interface CaseRequest {
  readonly values: object;
  /** Comes back from `takeUncaught`. */
  readonly index?: number;
  /** Where its file snapshots are kept: under a name of its own, by the test's one counter, or nowhere. */
  readonly snapshots: (() => string) | "counted" | "ignored";
  readonly wrapper?: Wrapper | undefined;
}

/** What a theory or property needs in order to try its cases. */
export interface CaseRunner {
  readonly plan: TestPlan;
  readonly dependencies: LifecycleDependencies;
  /** Set if `-t` picks cases by their names. */
  readonly selects: ((caseName: string) => boolean) | undefined;
  /** Takes one case through the whole lifecycle. */
  tryCase(request: CaseRequest): Coroutine<Attempt>;
  /** The uncaught errors and unhandled rejections that the cases so far have left behind, by the case's index. */
  takeUncaught(): Coroutine<Map<number | undefined, Failure[]>>;
  /** Where this test's failing case is kept between runs. Under `--ci` none is. */
  keptCase(): KeptCase | undefined;
  /** Whether a file snapshot differed in that case. */
  failedSnapshot(attempt: Attempt): boolean;
  /** Prints what `inertCopy` made of a value. */
  print(copy: unknown): string;
  /** Prints a report under the test's name, if the run is verbose. */
  tell(report: () => string): void;
}

export interface CaseDriver {
  (runner: CaseRunner): Coroutine<Ending>;
  /** The name of each case, if the cases are known before they run. */
  readonly names?: (print: CaseRunner["print"]) => Iterable<string>;
}

export function assignments(
  runner: Pick<CaseRunner, "print">,
  names: readonly string[],
  copies: readonly unknown[],
): string {
  return names.map((name, at) => `${name} = ${runner.print(copies[at])}`).join(", ");
}

/** A case's `{ name: value }` object, made in the user's realm. */
export function namedValues(realm: Realm, names: readonly string[], values: readonly unknown[]): object {
  const named = new realm.Object() as Record<string, unknown>;
  for (let index = 0; index < names.length; index++) named[names[index] as string] = values[index];
  return named;
}

/** A failure of the theory or property as a whole. */
export function overallFailure({ plan }: CaseRunner, message: string): Failure {
  return { error: errorAt(plan.body.site, message), step: plan.body, inBody: true };
}

/** For a case that would get an object which an earlier one has changed for good. */
export function notPutBack(runner: CaseRunner, subject: string): Failure {
  const message =
    `An earlier case changed ${subject} in a way that cannot be put back, as by freezing it afterwards, and ` +
    "this case would get the same object. Have the body work on a copy of it.";
  return { ...overallFailure(runner, message), inBody: false };
}

/** Gives a theory's or property's body the shape of any other test's, so that transforms apply to it. */
export function caseBody(site: Site, callback: Callback): TestNode<unknown>["body"] {
  return (fixture, t) =>
    checkResult(
      callback.call(fixture, fixture, AttemptInfo.attemptOf(t).values, t),
      "The body returned",
      site,
    );
}
