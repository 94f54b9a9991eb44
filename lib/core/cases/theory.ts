import { isObject } from "../../util/reflection";
import { Checkpoint } from "../diagnostics/checkpoint";
import { inertCopy } from "../diagnostics/inert-copy";
import type { Coroutine } from "../lifecycle/steps/coroutine";
import type { Failure } from "../lifecycle/steps/plan";
import {
  assignments,
  namedValues,
  notPutBack,
  overallFailure,
  type CaseDriver,
  type CaseRunner,
  type Ending,
} from "./case-runner";
import { LabelCounts, type Cover } from "./labels";

export interface DataPoints {
  readonly name: string;
  readonly points: readonly unknown[];
}

const CASES_SHOWN_IN_FULL = 20;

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

  const nameOf = (index: number, printer: Pick<CaseRunner, "print">): string =>
    assignments(
      printer,
      names,
      valuesOf(index).map((value) => inertCopy(value)),
    );

  function* allNames(print: CaseRunner["print"]): Generator<string> {
    for (let index = 0; index < total; index++) yield nameOf(index, { print });
  }

  function* tryEveryCase(runner: CaseRunner): Coroutine<Ending> {
    const failures: Failure[] = [];
    const failed = new Set<number>();
    const report = (index: number, own: readonly Failure[]): void => {
      if (failed.add(index).size > CASES_SHOWN_IN_FULL) return;
      const caseName = nameOf(index, runner);
      failures.push(...own.map((failure) => ({ ...failure, caseName, heading: `Failed for ${caseName}` })));
    };
    const checkpoints = new Map<unknown, Checkpoint>();
    for (const point of dimensions.flatMap(({ points }) => points.filter(isObject)))
      checkpoints.set(point, new Checkpoint([point]));

    const labels = new LabelCounts(runner, runner.selects ? new Map() : cover);
    for (let index = 0; index < total && !labels.isOverLimit; index++) {
      if (runner.selects && !runner.selects(nameOf(index, runner))) continue;
      const values = valuesOf(index);
      const spoilt = names.find((_, at) => checkpoints.get(values[at])?.isSpoilt);
      if (spoilt !== undefined) {
        failures.push(notPutBack(runner, `the data point for "${spoilt}"`));
        break;
      }
      const attempt = yield* runner.tryCase({
        values: namedValues(runner.dependencies.realm, names, values),
        index,
        snapshots: (): string => snapshotName(index),
      });
      for (const value of values) checkpoints.get(value)?.restore();
      if (attempt.failures.length > 0) report(index, attempt.failures);
      else labels.count(attempt);
    }
    for (const [index = 0, uncaught] of yield* runner.takeUncaught()) report(index, uncaught);
    if (failed.size > CASES_SHOWN_IN_FULL) {
      const more = failed.size - CASES_SHOWN_IN_FULL;
      failures.push(overallFailure(runner, `…and ${more} more: ${failed.size} of ${total} cases failed.`));
    }
    return failures.length > 0 ? { failures, skip: undefined } : labels.conclude();
  }

  return Object.assign(tryEveryCase, { names: allNames });
}
