import type { Step } from "./context";

/** From the narrowest to the widest. A `shared` value has the scope of its context. */
export const SCOPES = ["test", "context", "file", "worker", "run"] as const;

export type ScopeKind = (typeof SCOPES)[number];

/** A call of `defineFixture`, checked. */
export interface Definition {
  readonly name: string;
  readonly scope: Exclude<ScopeKind, "context">;
  readonly step: Step;
  /** The file that was loading, by which a worker or run fixture is known. */
  readonly module: string | undefined;
}
