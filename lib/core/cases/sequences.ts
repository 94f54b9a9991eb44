import * as fc from "fast-check";
import { Calls, type Rule, type RuleCall } from "./rules";

/** A call as it is generated and shrunk. */
interface Draft {
  readonly rule: number;
  readonly values: readonly fc.Value<unknown>[];
}

interface ShrinkState {
  readonly drafts: readonly Draft[];
  /** The call whose value was shrunk last. Going on from there spares the tries that have just failed. */
  readonly resumeAt?: number | undefined;
}

const WEIGHTS: readonly number[] = [0, 1, 4];
/** Up to this length, every pair of calls is tried for removal. */
const MOST_FOR_PAIRS = 16;

/** Sequences of calls of some rules. A kept failing case is made again from a seed, so this must stay the same in every release. */
export class Sequences extends fc.Arbitrary<Calls> {
  /** While this is set, a sequence has only the calls that are drawn at those positions. */
  picks: readonly number[] | undefined;

  constructor(
    private readonly rules: readonly Rule[],
    private readonly mostSteps: number,
  ) {
    super();
  }

  generate(random: fc.Random, biasFactor: number | undefined): fc.Value<Calls> {
    const rules = this.#someRules(random);
    const length = Math.max(random.nextInt(1, this.mostSteps), random.nextInt(1, this.mostSteps));
    const earlier = new Map<unknown, fc.Value<unknown>[]>();
    // Many bugs need one key twice, which a wide arbitrary would hardly give by itself.
    const valueFrom = (arbitrary: fc.Arbitrary<unknown>): fc.Value<unknown> => {
      const used = earlier.get(arbitrary);
      if (used && random.nextInt(0, 3) === 0)
        return used[random.nextInt(0, used.length - 1)] as fc.Value<unknown>;
      const fresh = arbitrary.generate(random, biasFactor);
      if (Object(fresh.value_) === fresh.value_) return fresh;
      if (used) used.push(fresh);
      else earlier.set(arbitrary, [fresh]);
      return fresh;
    };
    const draw = (): Draft => {
      const rule = rules[random.nextInt(0, rules.length - 1)] as number;
      return { rule, values: this.#arbitrariesOf(rule).map(valueFrom) };
    };
    const { picks } = this;
    const drafts = Array.from({ length: picks ? (picks.at(-1) ?? -1) + 1 : length }, draw);
    return picks
      ? valueOf({ drafts: picks.map((index) => drafts[index] as Draft) })
      : valueOf({ drafts }, draw);
  }

  canShrinkWithoutContext(value: unknown): value is Calls {
    return value instanceof Calls && value.planned.length === 0;
  }

  shrink(_: Calls, context: unknown): fc.Stream<fc.Value<Calls>> {
    return new fc.Stream(this.#smaller(context as ShrinkState)).map((state) => valueOf(state));
  }

  /** Half of the cases leave some rules out and favour others. Otherwise one that empties a queue would keep it from ever filling. */
  #someRules(random: fc.Random): number[] {
    const all = this.rules.map((_, index) => index);
    const some = random.nextBoolean()
      ? all.flatMap((rule) => Array<number>(WEIGHTS[random.nextInt(0, WEIGHTS.length - 1)] ?? 0).fill(rule))
      : all;
    return some.length > 0 ? some : all;
  }

  #arbitrariesOf(rule: number): readonly fc.Arbitrary<unknown>[] {
    return this.rules[rule]?.arbitraries as fc.Arbitrary<unknown>[];
  }

  *#smaller({ drafts, resumeAt }: ShrinkState): Generator<ShrinkState, undefined> {
    if (resumeAt !== undefined) yield* this.#withSmallerValues(drafts, resumeAt, drafts.length);
    for (const shorter of withFewerCalls(drafts)) yield { drafts: shorter };
    yield* this.#withSmallerValues(drafts, 0, resumeAt ?? drafts.length);
  }

  *#withSmallerValues(drafts: readonly Draft[], from: number, to: number): Generator<ShrinkState> {
    for (let at = from; at < to; at++) {
      const draft = drafts[at] as Draft;
      for (const [position, arbitrary] of this.#arbitrariesOf(draft.rule).entries()) {
        const old = draft.values[position] as fc.Value<unknown>;
        // Two uses of one key often fail only while they are equal.
        const isEqual = ({ rule, values }: Draft, index: number): boolean =>
          this.#arbitrariesOf(rule)[index] === arbitrary && Object.is(values[index]?.value_, old.value_);
        const isItself = (_: Draft, index: number, call: number): boolean =>
          call === at && index === position;
        const uses = drafts.flatMap((each) => each.values.filter((_, index) => isEqual(each, index)));
        const canGoTogether = uses.length > 1 && Object(old.value_) !== old.value_;
        for (const isReplaced of canGoTogether ? [isEqual, isItself] : [isItself]) {
          for (const smaller of arbitrary.shrink(old.value_, old.context)) {
            const replaced = drafts.map((each, call) => ({
              rule: each.rule,
              values: each.values.map((value, index) => (isReplaced(each, index, call) ? smaller : value)),
            }));
            yield { drafts: replaced, resumeAt: at };
          }
        }
      }
    }
  }
}

/** Its beginnings, then all but a part that gets ever smaller, then all but any two. */
function* withFewerCalls(drafts: readonly Draft[]): Generator<Draft[]> {
  const { length } = drafts;
  for (let kept = 0; kept < length - 1; kept = 2 * kept + 1) yield drafts.slice(0, kept);
  for (let size = Math.ceil(length / 2); size > 0; size = size === 1 ? 0 : Math.ceil(size / 2)) {
    for (let end = length; end >= size; end -= size) yield drafts.toSpliced(end - size, size);
  }
  if (length > MOST_FOR_PAIRS) return;
  for (let second = length - 1; second > 0; second--) {
    for (let first = second - 1; first >= 0; first--) yield drafts.toSpliced(second, 1).toSpliced(first, 1);
  }
}

function valueOf(state: ShrinkState, draw?: () => Draft): fc.Value<Calls> {
  // After its first read, `value` is a new copy of a stream or a function, which keep a record of their use.
  const callOf = ({ rule, values }: Draft): RuleCall => ({ rule, values: values.map(({ value }) => value) });
  const keepsRecord = state.drafts.some(({ values }) => values.some(({ hasToBeCloned }) => hasToBeCloned));
  return new fc.Value(
    new Calls(state.drafts.map(callOf), keepsRecord, draw && ((): RuleCall => callOf(draw()))),
    state,
  );
}
