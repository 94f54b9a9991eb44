import type { Skip } from "../steps/skip";

/** How a build in another process failed. `chain` has the fixtures that it asked for in turn, if one of those threw. */
export interface RemoteFailure {
  readonly message: string;
  readonly stack: string;
  readonly chain: readonly { readonly name: string; readonly stack: string }[];
}

/** An environment variable that a fixture's build left changed. Without a value, it was deleted. */
export interface ChangedVariable {
  readonly name: string;
  readonly value: string | undefined;
  /** The name and the ID of the fixture that changed it. */
  readonly fixture: string;
  readonly id: string;
}

/** What comes with a value that another process has built. */
export interface Provenance {
  readonly variables: readonly ChangedVariable[];
  /** The IDs of the fixture, and of all that its build asked for. */
  readonly fixtures: readonly string[];
}

export type RemoteOutcome<Value = unknown> =
  ({ readonly value: Value } & Provenance) | { readonly skip: Skip } | { readonly failure: RemoteFailure };
