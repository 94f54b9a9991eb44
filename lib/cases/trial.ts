import type { Steps } from "../lifecycle/drive";
import type { Failure, Plan, Surroundings } from "../lifecycle/plan";
import type { Run } from "../lifecycle/run";
import type { Skip } from "../lifecycle/skip";
import { errorAt } from "../model/site";

export interface Verdict {
  readonly failures: readonly Failure[];
  readonly skip: Skip | undefined;
}

/** What a theory or property needs in order to try its cases. */
export interface Trial {
  readonly plan: Plan;
  readonly surroundings: Surroundings;
  /** Takes one case through the whole lifecycle. */
  tryCase(values: object): Steps<Run>;
  /** Prints what `inertCopy` made of a value. */
  print(copy: unknown): string;
}

export type CaseDriver = (trial: Trial) => Steps<Verdict>;

/** A case's `{ name: value }` object, made in the user's realm. */
export function namedValues(trial: Trial, names: readonly string[], values: readonly unknown[]): object {
  const named = new trial.surroundings.realm.Object() as Record<string, unknown>;
  for (let index = 0; index < names.length; index++) named[names[index] as string] = values[index];
  return named;
}

/** A failure of the theory or property as a whole. */
export function overallFailure({ plan }: Trial, message: string): Failure {
  return { error: errorAt(plan.body.site, message), step: plan.body, inBody: true };
}

export function nothingChecked(trial: Trial, dropped: number, last: Skip | undefined): Verdict {
  const reason = last?.reason === undefined ? "" : ` (the last: ${last.reason})`;
  const message =
    `No case satisfied the assumptions, so nothing was checked: all ${dropped} were dropped${reason}. ` +
    "Loosen assume(), or supply values that satisfy it.";
  return { failures: [overallFailure(trial, message)], skip: undefined };
}

export const PASSED: Verdict = { failures: [], skip: undefined };
