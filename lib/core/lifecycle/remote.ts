import type { Definition, Step } from "../model/context";
import { AttemptInfo } from "./info";
import { SkipSignal, type Skip } from "./steps/skip";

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

/** Stands in for a factory that another process runs. That process keeps the time limit too. */
export function remoteStep(
  { step }: Definition,
  fetch: () => Promise<RemoteOutcome>,
  onBuilt: (provenance: Provenance) => void,
): Step {
  const callback = async (t: unknown): Promise<unknown> => {
    const outcome = await fetch();
    if ("value" in outcome) {
      onBuilt(outcome);
      return outcome.value;
    }
    if ("skip" in outcome) throw SkipSignal.of(outcome.skip);
    const attempt = AttemptInfo.attemptOf(t);
    const { message, stack, chain } = outcome.failure;
    const error = Object.assign(new attempt.dependencies.realm.Error(message), { stack });
    attempt.attribute(
      error,
      chain.map((link) => ({
        ...step,
        name: link.name,
        site: Object.assign(new Error(), { stack: link.stack }),
      })),
    );
    throw error;
  };
  return { ...step, callback, timeout: Infinity, scope: "elsewhere" };
}
