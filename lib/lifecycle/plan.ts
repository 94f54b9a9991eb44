import type { Context, Step } from "../model/context";

/** One go at one test. */
export interface Plan {
  readonly name: string;
  readonly levels: readonly Context[];
  readonly body: Step;
  readonly timeout: number;
  readonly attempt: number;
}

export interface Failure {
  readonly error: unknown;
  readonly step: Step;
  /** True if this is the body's own failure: the only kind that `test.failing` expects. */
  readonly inBody: boolean;
  /** Shown above the error, such as the values of a theory's case. */
  readonly heading?: string | undefined;
  /** Shown below the error, such as how far a scenario got. */
  readonly note?: string | undefined;
  /** The fixture as it was at that moment, printed. */
  readonly fixture?: string | undefined;
}

/** The built-ins of the user's code, so that what we hand it passes `instanceof` and `toStrictEqual`. */
export type Realm = Pick<
  typeof globalThis,
  "AbortController" | "Array" | "Error" | "Object" | "Promise" | "Symbol"
>;

/** What the lifecycle needs from whatever runs it. */
export interface Surroundings {
  readonly realm: Realm;
  readonly seed: number;
  /** Takes a clean-up that arrived after its test had ended. */
  readonly adopt: (cleanUp: Promise<readonly Failure[]>) => void;
  /** Takes the errors that assertions recorded without throwing, as snapshot matchers do. */
  readonly takeUnthrownErrors?: (() => readonly unknown[]) | undefined;
  readonly printFixture?: ((fixture: unknown) => string) | undefined;
  /** Says what is wrong with a fixture, if anything. One run always passes the same `visit`. */
  readonly auditFixture?: ((fixture: unknown, visit: Visit) => string | undefined) | undefined;
}

export interface Visit {
  readonly testName: string;
}

export function pathOf(plan: Plan): string[] {
  return plan.body.kind === "shared" ? [...plan.body.context.path] : [...plan.body.context.path, plan.name];
}

/** The name that Jest matches `-t` against. */
export function fullNameOf(plan: Plan): string {
  return pathOf(plan).join(" ");
}
