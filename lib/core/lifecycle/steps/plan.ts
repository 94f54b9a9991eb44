import type { Context, Definition, Site, Step } from "../../model/context";
import type { Declaration } from "../../types/host";
import type { OnTimed } from "./clock";
import type { Skip } from "./skip";

/** What one attempt at a test has to do. */
export interface TestPlan {
  readonly name: string;
  readonly levels: readonly Context[];
  readonly body: Step;
  readonly timeout: number;
  readonly attemptNumber: number;
  /** Stands for the test in whatever runs it. A wider fixture's build has none. */
  readonly test?: object;
  /** The steps that build the fixtures of `forEachTest`. They come before the outermost level. */
  readonly autoFixtures?: readonly Step[] | undefined;
  /** Other libraries' hooks that go round each case, outermost first. */
  readonly wrappers?: readonly Wrapper[] | undefined;
}

export interface Wrapper {
  readonly befores: readonly Step[];
  readonly afters: readonly Step[];
  /** Goes round the hooks, as an `around` does, but need not call `next()` or wait for it. */
  readonly around?: Step | undefined;
}

export interface Failure {
  readonly error: unknown;
  readonly step: Step;
  /** True if this is the body's own failure: the only kind that `test.failing` expects. */
  readonly inBody: boolean;
  /** The values that were asked for in turn, if the error came from the last one's factory. */
  readonly chain?: readonly Step[] | undefined;
  /** Shown above the error, such as the values of a theory's case. */
  readonly heading?: string | undefined;
  /** Shown below the error, such as how far a scenario got. */
  readonly note?: string | undefined;
  /** The name of a theory's case, such as `hours = 4`. */
  readonly caseName?: string | undefined;
  /** The fixtures as they were at that moment, printed. */
  readonly fixture?: string | undefined;
  /** `t.soft` recorded it, so the step went on. */
  readonly isSoft?: boolean | undefined;
  /** When it came, if nothing caught it. An early one is shown first, as the likely cause of the other failures. */
  readonly uncaught?: "before the tear-down" | "later" | undefined;
  /** Stands for the console output of the case that failed. */
  readonly output?: object | undefined;
}

/** The built-ins of the user's code, so that what we hand it passes `instanceof` and `toStrictEqual`. */
export type Realm = Pick<
  typeof globalThis,
  "AbortController" | "Array" | "Error" | "Object" | "Promise" | "Symbol" | "Uint8Array"
>;

/** What the lifecycle needs from whatever runs it. */
export interface LifecycleDependencies {
  readonly realm: Realm;
  readonly seed: number;
  /** Takes a clean-up that arrived after its test had ended. */
  readonly adopt: (cleanUp: Promise<readonly Failure[]>, plan: TestPlan) => void;
  readonly definitionOf: (declaration: Declaration) => Definition;
  /** The value of a file, worker or run fixture. */
  readonly askWider: (
    definition: Definition,
    execution: WaitingStep | undefined,
    owner?: PendingValue,
  ) => Promise<unknown>;
  /** The variant that this run of the test has. It is a skip if `-t` leaves none, and undefined if there are too many. */
  readonly chooseVariant?:
    ((definition: Definition, plan: TestPlan) => string | Error | undefined) | undefined;
  /** Compares a value with an approved file, and says if they differ. */
  readonly approve?: ((request: ApprovalRequest, plan: TestPlan) => NotApproved | undefined) | undefined;
  /** Calls a step where the project's libraries expect test code to run. */
  readonly enter?: ((step: () => unknown) => unknown) | undefined;
  /** The errors that will fail the test although none of its steps threw them. */
  readonly errorsElsewhere?: ((attempt: AttemptStatus) => readonly unknown[]) | undefined;
  readonly hasFakeTimers?: (() => boolean) | undefined;
  /** Is told of each value that several tests share on purpose. */
  readonly onShared?: ((value: unknown) => void) | undefined;
  /** Is told how long each call of a step took, without what it waited for. */
  readonly onTimed?: OnTimed | undefined;
  /** Prints the fixture, if there is one, and then the named fixtures that it does not show. */
  readonly printFixtures?:
    | ((slot: { made: boolean; value: unknown }, named: ReadonlyMap<string, unknown> | undefined) => string)
    | undefined;
  /** Says what is wrong with a fixture, if anything. One attempt always passes the same `visit`. */
  readonly auditFixture?: ((fixture: unknown, visit: Visit) => string | undefined) | undefined;
}

export interface ApprovalRequest {
  /** From the test file's folder. */
  readonly file: string;
  /** The name came from `t.approve`, and so perhaps from a case's values. */
  readonly isNamedByTest: boolean;
  readonly value: unknown;
  readonly site: Site;
}

export interface NotApproved {
  readonly error: Error;
  /** The call itself is wrong, whatever the file holds. */
  readonly isMistake: boolean;
}

/** How far an attempt has got, and what has gone wrong in it. */
export interface AttemptStatus {
  readonly failures: readonly Failure[];
  readonly skip: Skip | undefined;
  readonly bodyEnded: boolean;
}

export interface Visit {
  readonly testName: string;
}

export function pathOf(plan: TestPlan): string[] {
  return plan.body.kind === "shared" ? [...plan.body.context.path] : [...plan.body.context.path, plan.name];
}

/** The name that Jest matches `-t` against. */
export function fullNameOf(plan: TestPlan): string {
  return pathOf(plan).join(" ");
}

/** A value that is being built, as the steps that wait for it see it. */
export interface PendingValue {
  readonly step: Step;
  readonly outcome: object | undefined;
  fail(error: unknown): void;
  /** Stops the clocks of the steps that wait for this value, until `resumeWaiters`. */
  pauseWaiters(): void;
  resumeWaiters(): void;
  /** The builds by which this one waits for `target`, both included. */
  pathTo(target: PendingValue, seen?: Set<PendingValue>): PendingValue[] | undefined;
}

export interface Wait {
  readonly build: PendingValue;
  cancel(error: Error): void;
}

/** One call of a step, as a scope that it asks for a value sees it. */
export interface WaitingStep {
  readonly step: Step;
  readonly attempt: {
    attribute(error: unknown, chain: readonly Step[], awaited?: Step): void;
    noteGiven(step: Step, value: unknown): void;
  };
  /** The value that this step makes, if others wait for it. */
  readonly build?: PendingValue | undefined;
  readonly finished: boolean;
  readonly expiry: Error | undefined;
  readonly stopwatch?: { pause(): void; resume(): void } | undefined;
  waits: Set<Wait> | undefined;
  hold(): void;
  release(): void;
}
