import { className, isObject } from "../../util/reflection";
import { isInstalledFrame, placeOf, splitStack } from "../../util/stack";
import { now } from "../lifecycle/steps/clock";
import type { Coroutine } from "../lifecycle/steps/coroutine";
import type { Failure } from "../lifecycle/steps/plan";
import type { Attempt } from "../lifecycle/steps/test-attempt";
import type { CaseDescription } from "./case-forms";
import { callsOf, keepsRecord, type Case, type CaseGenerator } from "./generator";
import type { CaseAddress } from "./kept-case";

export interface Counterexample {
  readonly address: CaseAddress;
  readonly generated: Case;
  readonly description: CaseDescription;
  readonly failures: readonly Failure[];
  /** Its body changed the values, so `generated` is no longer the case that failed. */
  readonly isChanged?: boolean | undefined;
  /** Why it may not be the smallest. */
  readonly cutShort?: string;
}

export interface TriedCase {
  readonly attempt: Attempt;
  /** Its body changed the values. They have been put back, as far as that can be done. */
  readonly hasChanged: boolean;
}

/** Each smaller case that hangs takes a whole time limit, so shrinking a hang has to give up at some point. */
const MOST_MS_HANGING = 10_000;
/** Each try of a sequence costs as much as it is long, so trying to drop or shrink each step of a long one has to stop. */
const LONG_SEQUENCE = 64;
const MOST_TRIES_WHILE_LONG = 400;
const MOST_FAULTS = 3;

/** Finds the smallest case that still fails in the same way. */
export class Shrinker {
  #hangingMs = 0;
  #triesWhileLong = 0;
  /** For each fault that has been met, the latest case that showed it. */
  readonly #met: Map<string, Counterexample> = new Map();

  constructor(
    private readonly generator: CaseGenerator,
    private readonly tryCase: (generated: Case) => Coroutine<TriedCase>,
    private readonly describe: (generated: Case) => () => CaseDescription,
  ) {}

  /** The smallest case for the fault of `first`, then that for each other fault that was met on the way. */
  *shrink(first: Counterexample): Coroutine<Counterexample[]> {
    const smallest: Counterexample[] = [];
    this.#note(first);
    for (const [fault, counterexample] of this.#met) {
      // Soft checks let one case show several faults.
      if (!smallest.some(({ failures }) => shows(failures, fault)))
        smallest.push(yield* this.#shrinkWithin(fault, counterexample));
    }
    return smallest;
  }

  #note(counterexample: Counterexample): void {
    const fault = faultOf(counterexample.failures[0] as Failure);
    if (this.#met.size < MOST_FAULTS || this.#met.has(fault)) this.#met.set(fault, counterexample);
  }

  /** Smaller cases share objects with the larger one, so when a body has changed its values they are made again. */
  *#shrinkWithin(fault: string, first: Counterexample): Coroutine<Counterexample> {
    const { generator } = this;
    let smallest = first;
    let mustRemake = first.isChanged;
    let candidates: Iterator<Case, unknown> | undefined;
    for (let index = 0; this.#hangingMs < MOST_MS_HANGING; index++) {
      const isLong = (callsOf(smallest.generated)?.planned.length ?? 0) > LONG_SEQUENCE;
      if (isLong && this.#triesWhileLong++ >= MOST_TRIES_WHILE_LONG)
        return {
          ...smallest,
          cutShort: `until ${MOST_TRIES_WHILE_LONG} smaller cases had left it longer than ${LONG_SEQUENCE} steps`,
        };
      let next: IteratorResult<Case, unknown>;
      try {
        candidates ??= generator.shrinksOf(
          (mustRemake && generator.remake(smallest.address)) || smallest.generated,
          index,
        );
        next = candidates.next();
      } catch (error) {
        // The failure in hand matters more than this one.
        return { ...smallest, cutShort: `until an arbitrary threw ${String(error)}` };
      }
      if (next.done) return smallest;
      const generated: Case = next.value;
      const describe = this.describe(generated);
      const startedAt = now();
      const { attempt, hasChanged } = yield* this.tryCase(generated);
      const { failures, timedOut } = attempt;
      if (timedOut) this.#hangingMs += now() - startedAt;
      mustRemake = hasChanged && !keepsRecord(generated);
      if (mustRemake) candidates = undefined;
      if (failures.length === 0) continue;
      const address = { ...smallest.address, shrinks: [...smallest.address.shrinks, index] };
      const failed = { address, generated, failures, description: describe() };
      if (shows(failures, fault)) {
        smallest = failed;
        candidates = undefined;
        index = -1;
      } else {
        // Later bodies may change the objects that it shares with their cases.
        this.#note({ ...failed, isChanged: !keepsRecord(generated) });
      }
    }
    return { ...smallest, cutShort: "until smaller cases had hung for 10 s" };
  }
}

function shows(failures: readonly Failure[], fault: string): boolean {
  return failures.some((failure) => faultOf(failure) === fault);
}

/** A failure's kind and place. Two cases that agree in it are taken to show the same bug. */
export function faultOf({ error, step }: Failure): string {
  try {
    if (!isObject(error)) return `${step.kind} ${typeof error}`;
    const { stack, message } = error as Partial<Error>;
    // Where the stack runs out is chance.
    const frames = /^Maximum call stack/.test(message ?? "") ? [] : splitStack(stack ?? "").frames;
    return `${step.kind} ${className(error)} ${placeOf(frames.find((frame) => !isInstalledFrame(frame)) ?? "")}`;
  } catch {
    // Reading it ran a getter or a trap that threw.
    return step.kind;
  }
}
