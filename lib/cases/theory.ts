import { inertCopy } from "../diagnostics/inert-copy";
import type { Steps } from "../lifecycle/drive";
import type { Failure } from "../lifecycle/plan";
import type { Skip } from "../lifecycle/skip";
import {
  namedValues,
  nothingChecked,
  overallFailure,
  type CaseDriver,
  type Trial,
  type Verdict,
} from "./trial";

export interface DataPoints {
  readonly name: string;
  readonly points: readonly unknown[];
}

const CASES_SHOWN_IN_FULL: number = 20;

/** The combination numbered `index`, with the last name changing fastest, as in nested loops. */
function combination(dimensions: readonly DataPoints[], index: number): unknown[] {
  const values = new Array<unknown>(dimensions.length);
  for (let position = dimensions.length - 1; position >= 0; position--) {
    const { points } = dimensions[position] as DataPoints;
    values[position] = points[index % points.length];
    index = Math.floor(index / points.length);
  }
  return values;
}

export function theoryDriver(dimensions: readonly DataPoints[]): CaseDriver {
  const names = dimensions.map(({ name }) => name);
  const total = dimensions.reduce((product, { points }) => product * points.length, 1);

  return function* tryEveryCase(trial: Trial): Steps<Verdict> {
    const failures: Failure[] = [];
    let failed = 0;
    let dropped = 0;
    let skip: Skip | undefined;
    for (let index = 0; index < total && skip?.assumption !== false; index++) {
      const values = combination(dimensions, index);
      // Copied first, since the body may change them.
      const copies = failed < CASES_SHOWN_IN_FULL ? values.map((value) => inertCopy(value)) : undefined;
      const run = yield* trial.tryCase(namedValues(trial, names, values));
      skip = run.skip ?? skip;
      if (run.failures.length === 0) {
        if (run.skip) dropped++;
        continue;
      }
      failed++;
      if (!copies) continue;
      const heading = `Failed for ${names.map((name, at) => `${name} = ${trial.print(copies[at])}`).join(", ")}`;
      failures.push(...run.failures.map((failure) => ({ ...failure, heading })));
    }
    if (failed > CASES_SHOWN_IN_FULL) {
      const more = failed - CASES_SHOWN_IN_FULL;
      failures.push(overallFailure(trial, `…and ${more} more: ${failed} of ${total} cases failed.`));
    }
    if (skip?.assumption === false) return { failures, skip };
    return dropped === total ? nothingChecked(trial, dropped, skip) : { failures, skip: undefined };
  };
}
