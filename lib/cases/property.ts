import { remember } from "../diagnostics/undo";
import { now } from "../lifecycle/steps/clock";
import type { Coroutine } from "../lifecycle/steps/coroutine";
import { fullNameOf, type Failure, type Wrapper } from "../lifecycle/steps/plan";
import type { Skip } from "../lifecycle/steps/skip";
import type { TestAttempt } from "../lifecycle/steps/test-attempt";
import { namedValuesForm, sequenceForm, type CaseForm } from "./case-forms";
import {
  nothingChecked,
  warned,
  type CaseDriver,
  type CaseRequest,
  type CaseRunner,
  type Verdict,
} from "./case-runner";
import { Coverage, type Cover } from "./coverage";
import type { FailureMemory } from "./failure-memory";
import { CaseGenerator, keepsRecord, rememberPlainValues, type Case, type CaseAddress } from "./generator";
import type { GlobalHooks } from "./global-hooks";
import type { Rule } from "./rules";
import { Shrinker, type Counterexample } from "./shrink";

export interface PropertyInputs {
  /** A property's arbitraries, or a stateful test's rules. */
  readonly source:
    | { readonly arbitraries: Record<string, unknown> }
    | { readonly rules: readonly Rule[]; readonly steps: number };
  readonly runs: number | undefined;
  readonly cover: Cover;
  /** Each example's values, in the order of the arbitraries. */
  readonly examples: readonly (readonly unknown[])[];
}

interface Settings extends PropertyInputs {
  readonly runs: number;
  readonly seconds: number;
  readonly memory: FailureMemory | undefined;
  readonly globalHooks: GlobalHooks;
}

/** How many times its `runs` a property goes on for, while something is not covered. */
const MOST_EXTENSION: number = 10;
/** Under `propertySeconds`, Node gets a turn after this many cases, to free what they have left pending. */
const CASES_BETWEEN_TURNS: number = 1000;

const SNAPSHOT_NOTE: string =
  "A property's file snapshots are matched by their order, and its cases change with the seed, so this case was " +
  "neither shrunk nor kept. Take snapshots in a theory, or check the value with other matchers.";
const FLAKY_NOTE: string =
  "This case passes when tried again, so the failure does not depend on its values alone, and it was not shrunk. " +
  "Look for state that outlives a case, such as a module's variable or a cache, and for time or chance.";

export function propertyDriver(settings: Settings): CaseDriver {
  const { source } = settings;
  const form =
    "rules" in source ? sequenceForm(source.rules, source.steps) : namedValuesForm(source.arbitraries);
  return function* checkProperty(runner: CaseRunner): Coroutine<Verdict> {
    const wrapper = yield* settings.globalHooks(runner.plan.body);
    return yield* new PropertyCheck(runner, settings, form, wrapper).check();
  };
}

function failedWith(failures: readonly Failure[], heading: string, note?: string): Verdict {
  const noteOn = (failure: Failure): string => [failure.note, note].filter(Boolean).join("\n\n");
  return {
    failures: failures.map((failure) => ({ ...failure, heading, note: noteOn(failure) })),
    skip: undefined,
  };
}

class PropertyCheck {
  readonly #fullName: string;
  readonly #generator: CaseGenerator;
  readonly #coverage: Coverage;

  constructor(
    private readonly runner: CaseRunner,
    private readonly settings: Settings,
    private readonly form: CaseForm,
    private readonly wrapper: Wrapper | undefined,
  ) {
    this.#fullName = fullNameOf(runner.plan);
    this.#generator = new CaseGenerator(form.arbitraries, this.#fullName);
    this.#coverage = new Coverage(runner, settings.cover, form.rules);
  }

  *check(): Coroutine<Verdict> {
    const { seed } = this.runner.dependencies;
    const byExample = yield* this.#tryExamples();
    if (byExample) return byExample;
    let address: CaseAddress | undefined;
    try {
      address = this.settings.memory?.recall(this.#fullName);
      const recalled = address && (yield* this.#tryRecalled(address));
      if (recalled) return recalled;
      address = undefined;
      return yield* this.#tryGenerated(seed);
    } catch (error) {
      const heading = `An arbitrary threw while making a case\nReplay with --seed=${address?.seed ?? seed}`;
      return failedWith([{ error, step: this.runner.plan.body, inBody: true }], heading);
    }
  }

  *#tryExamples(): Coroutine<Verdict | undefined> {
    for (const [index, values] of this.settings.examples.entries()) {
      const describe = this.form.describe(this.runner, values);
      // A retry, or another use of a contract, must get the example as it was written.
      const undo = remember(values, () => false);
      const attempt = yield* undoing(this.#withUncaught(this.#tryValues(values, "counted")), undo, true);
      if (attempt.failures.length > 0)
        return failedWith(attempt.failures, `${describe().heading} (example ${index + 1})`);
      if (attempt.skip?.assumption === false) return attempt;
      this.#coverage.count(attempt);
    }
    return undefined;
  }

  *#tryRecalled(address: CaseAddress): Coroutine<Verdict | undefined> {
    const generated = this.#generator.remake(address);
    const attempt = generated && (yield* this.#tryAgain(generated));
    if (generated && attempt?.failures.length) {
      return yield* this.#report(address, generated, attempt.failures, "kept from an earlier run");
    }
    if (attempt?.skip?.assumption === false) return attempt;
    this.settings.memory?.forget(this.#fullName);
    return undefined;
  }

  *#tryGenerated(seed: number): Coroutine<Verdict> {
    const { runs, seconds } = this.settings;
    const coverage = this.#coverage;
    const deadline = now() + 1000 * seconds;
    let passed = 0;
    let dropped = 0;
    let skip: Skip | undefined;
    const wantsMore = (): boolean =>
      passed < runs ||
      (seconds > 0 && now() < deadline) ||
      (passed < MOST_EXTENSION * runs && !coverage.isMet);
    // A dropped case is replaced by another, until it is clear that few will ever do.
    const hasHope = (): boolean => dropped < Math.max(1000, 10 * runs, 10 * passed);
    while (wantsMore() && hasHope() && skip?.assumption !== false && !coverage.isOverLimit) {
      const index = passed + dropped;
      const generated = this.#generator.generate(seed, index);
      const attempt = yield* this.#tryCase(generated, "counted", index);
      if (attempt.failures.length > 0)
        return yield* this.#reportFound({ seed, run: index, shrinks: [] }, generated, attempt, passed + 1);
      skip = attempt.skip ?? skip;
      if (attempt.skip) dropped++;
      else passed++;
      coverage.count(attempt);
      const uncaught =
        seconds > 0 && (index + 1) % CASES_BETWEEN_TURNS === 0 && (yield* this.#reportUncaught(seed));
      if (uncaught) return uncaught;
    }
    const uncaught = yield* this.#reportUncaught(seed);
    if (uncaught) return uncaught;
    if (skip?.assumption === false) return { failures: [], skip };
    if (coverage.checked === 0) return nothingChecked(this.runner, dropped, skip);
    const verdict = { failures: coverage.conclude(), skip: undefined };
    if (passed >= runs || verdict.failures.length > 0) return verdict;
    const text =
      `This property checked only ${passed} of ${runs} cases, and stopped after ${dropped} were dropped. ` +
      "Generate values that fit, with an arbitrary's own options or map(), in place of assume().";
    return warned(this.runner, verdict, "few cases", text);
  }

  *#reportFound(
    address: CaseAddress,
    generated: Case,
    attempt: TestAttempt,
    run: number,
  ): Coroutine<Verdict> {
    const failures = [...attempt.failures, ...((yield* this.runner.takeUncaught()).get(address.run) ?? [])];
    const origin = `found on run ${run}`;
    if (!this.runner.failedSnapshot(attempt))
      return yield* this.#report(address, generated, failures, origin);
    return failedWith(
      failures,
      headingOf(this.#original(address, generated, failures), origin),
      SNAPSHOT_NOTE,
    );
  }

  /** Node reports an unhandled rejection only at the next turn of its loop, which may be many cases later. */
  *#reportUncaught(seed: number): Coroutine<Verdict | undefined> {
    for (const [run = 0, failures] of yield* this.runner.takeUncaught()) {
      const generated = this.#generator.generate(seed, run);
      return yield* this.#report({ seed, run, shrinks: [] }, generated, failures, `found on run ${run + 1}`);
    }
    return undefined;
  }

  #tryValues(
    values: readonly unknown[],
    snapshots: CaseRequest["snapshots"],
    index?: number,
  ): Coroutine<TestAttempt> {
    const { runner, wrapper } = this;
    return runner.tryCase({ values: this.form.valuesFor(runner, values), snapshots, index, wrapper });
  }

  #tryCase(generated: Case, snapshots: CaseRequest["snapshots"], index?: number): Coroutine<TestAttempt> {
    const coroutine = this.#tryValues(generated.value_, snapshots, index);
    // A case that keeps a record cannot be made again from its address, so the body's changes are undone instead.
    return keepsRecord(generated)
      ? undoing(coroutine, rememberPlainValues(generated), index === undefined)
      : coroutine;
  }

  /** Tries a kept, a failed or a smaller case. It is out of order, so any file snapshot would be another case's. */
  #tryAgain(generated: Case): Coroutine<TestAttempt> {
    return this.#withUncaught(this.#tryCase(generated, "ignored"));
  }

  *#withUncaught(coroutine: Coroutine<TestAttempt>): Coroutine<TestAttempt> {
    const attempt = yield* coroutine;
    attempt.failures.push(...((yield* this.runner.takeUncaught()).get(undefined) ?? []));
    return attempt;
  }

  #original(address: CaseAddress, used: Case, failures: readonly Failure[]): Counterexample {
    // The body may have changed the values that it was given.
    const generated = keepsRecord(used) ? used : (this.#generator.remake(address) ?? used);
    return { address, generated, failures, description: this.form.describe(this.runner, generated.value_)() };
  }

  *#report(
    address: CaseAddress,
    used: Case,
    failures: readonly Failure[],
    origin: string,
  ): Coroutine<Verdict> {
    const first = this.#original(address, used, failures);
    const again = yield* this.#tryAgain(this.#generator.remake(address) ?? used);
    if (again.failures.length === 0) return failedWith(failures, headingOf(first, origin), FLAKY_NOTE);
    const shrinker = new Shrinker(
      this.#generator,
      (smaller) => this.#tryAgain(smaller),
      (smaller) => this.form.describe(this.runner, smaller.value_),
    );
    const smallest = yield* shrinker.shrink(first);
    this.settings.memory?.keep(this.#fullName, keepsRecord(used) ? address : (smallest[0] ?? first).address);
    const verdicts = smallest.map((each, index) => {
      const shrinks = each.address.shrinks.length;
      const history = [
        index === 0 ? origin : "a different failure, met while shrinking",
        `shrunk ${shrinks} ${shrinks === 1 ? "time" : "times"}`,
        each.cutShort,
      ];
      const { example } = each.description;
      const advice = example ? `\nTo always try it, add to examples: ${example}` : "";
      return failedWith(each.failures, headingOf(each, history.filter(Boolean).join(", ")) + advice);
    });
    return { failures: verdicts.flatMap((verdict) => verdict.failures), skip: undefined };
  }
}

function headingOf({ address, description }: Counterexample, history: string): string {
  return `${description.heading}\nReplay with --seed=${address.seed} (${history})`;
}

function* undoing(
  coroutine: Coroutine<TestAttempt>,
  undo: () => void,
  always: boolean,
): Coroutine<TestAttempt> {
  const attempt = yield* coroutine;
  if (always || attempt.failures.length > 0) undo();
  return attempt;
}
