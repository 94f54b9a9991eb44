import type { Step } from "../model/context";
import type { Definition } from "../model/definition";
import { Info } from "./info";
import type { Provenance, RemoteOutcome } from "./scopes/remote";
import { SkipSignal } from "./steps/skip";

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
    const attempt = Info.attemptOf(t);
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
