import { inertCopy } from "../diagnostics/inert-copy";
import type { Coroutine } from "../lifecycle/steps/coroutine";
import type { Failure } from "../lifecycle/steps/plan";
import type { Skip } from "../lifecycle/steps/skip";
import {
  assignments,
  namedValues,
  nothingChecked,
  overallFailure,
  type CaseDriver,
  type CaseRunner,
  type Verdict,
} from "./case-runner";
import { Coverage, type Cover } from "./coverage";

export interface DataPoints {
  readonly name: string;
  readonly points: readonly unknown[];
}

const CASES_SHOWN_IN_FULL: number = 20;

/** Each name's position in the combination numbered `index`. The last changes fastest, as in nested loops. */
function positionsOf(dimensions: readonly DataPoints[], index: number): number[] {
  const positions = new Array<number>(dimensions.length);
  for (let at = dimensions.length - 1; at >= 0; at--) {
    const { length } = (dimensions[at] as DataPoints).points;
    positions[at] = index % length;
    index = Math.floor(index / length);
  }
  return positions;
}

export function theoryDriver(dimensions: readonly DataPoints[], cover: Cover): CaseDriver {
  const names = dimensions.map(({ name }) => name);
  const total = dimensions.reduce((product, { points }) => product * points.length, 1);
  const valuesOf = (index: number): unknown[] =>
    positionsOf(dimensions, index).map((position, at) => dimensions[at]?.points[position]);
  // Snapshots are keyed by this, so it must stay the same in every release. Values may differ from run to run.
  const snapshotName = (index: number): string =>
    positionsOf(dimensions, index)
      .map((position, at) => `${names[at]} #${position + 1}`)
      .join(", ");

  return function* tryEveryCase(runner: CaseRunner): Coroutine<Verdict> {
    const failures: Failure[] = [];
    const failed = new Set<number>();
    const report = (index: number, copies: readonly unknown[], own: readonly Failure[]): void => {
      if (failed.add(index).size > CASES_SHOWN_IN_FULL) return;
      const heading = `Failed for ${assignments(runner, names, copies)}`;
      failures.push(...own.map((failure) => ({ ...failure, heading })));
    };
    const copiesOf = (values: readonly unknown[]): unknown[] =>
      failed.size <= CASES_SHOWN_IN_FULL ? values.map((value) => inertCopy(value)) : [];

    const coverage = new Coverage(runner, cover);
    let skip: Skip | undefined;
    for (let index = 0; index < total && skip?.assumption !== false && !coverage.isOverLimit; index++) {
      const values = valuesOf(index);
      // Copied first, since the body may change them.
      const copies = copiesOf(values);
      const snapshots = (): string => snapshotName(index);
      const attempt = yield* runner.tryCase({
        values: namedValues(runner.dependencies.realm, names, values),
        index,
        snapshots,
      });
      skip = attempt.skip ?? skip;
      if (attempt.failures.length > 0) report(index, copies, attempt.failures);
      else coverage.count(attempt);
    }
    for (const [index = 0, uncaught] of yield* runner.takeUncaught())
      report(index, copiesOf(valuesOf(index)), uncaught);
    if (failed.size > CASES_SHOWN_IN_FULL) {
      const more = failed.size - CASES_SHOWN_IN_FULL;
      failures.push(overallFailure(runner, `…and ${more} more: ${failed.size} of ${total} cases failed.`));
    }
    if (skip?.assumption === false) return { failures, skip };
    if (failures.length > 0) return { failures, skip: undefined };
    return coverage.checked === 0
      ? nothingChecked(runner, coverage.dropped, skip)
      : { failures: coverage.conclude(), skip: undefined };
  };
}
