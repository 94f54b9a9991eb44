import { remember } from "../diagnostics/undo";
import type { Coroutine } from "../lifecycle/steps/coroutine";
import { fullNameOf, type Failure, type Wrapper } from "../lifecycle/steps/plan";
import type { Skip } from "../lifecycle/steps/skip";
import type { TestAttempt } from "../lifecycle/steps/test-attempt";
import type { FailureMemory } from "./failure-memory";
import {
  CaseGenerator,
  isStateful,
  printableValues,
  rememberPlainValues,
  type Case,
  type CaseAddress,
} from "./generator";
import type { GlobalHooks } from "./global-hooks";
import { shrink, type Counterexample } from "./shrink";
import {
  headingFor,
  namedValues,
  nothingChecked,
  PASSED,
  warned,
  type CaseDriver,
  type CaseRequest,
  type Trial,
  type Verdict,
} from "./trial";

export interface PropertyInputs {
  readonly arbitraries: Record<string, unknown>;
  readonly runs: number | undefined;
  /** Each example's values, in the order of the arbitraries. */
  readonly examples: readonly (readonly unknown[])[];
}

interface Settings extends PropertyInputs {
  readonly runs: number;
  readonly memory: FailureMemory | undefined;
  readonly globalHooks: GlobalHooks;
}

const SNAPSHOT_NOTE: string =
  "A property's file snapshots are matched by their order, and its cases change with the seed, so this case was " +
  "neither shrunk nor kept. Take snapshots in a theory, or check the value with other matchers.";

export function propertyDriver(settings: Settings): CaseDriver {
  return function* checkProperty(trial: Trial): Coroutine<Verdict> {
    const wrapper = yield* settings.globalHooks(trial.plan.body);
    return yield* new PropertyCheck(trial, settings, wrapper).check();
  };
}

function failedWith(failures: readonly Failure[], heading: string, note?: string): Verdict {
  return {
    failures: failures.map((failure) => ({ ...failure, heading, note: note ?? failure.note })),
    skip: undefined,
  };
}

class PropertyCheck {
  readonly #names: readonly string[];
  readonly #fullName: string;
  readonly #generator: CaseGenerator;
  #examplesChecked: number = 0;

  constructor(
    private readonly trial: Trial,
    private readonly settings: Settings,
    private readonly wrapper: Wrapper | undefined,
  ) {
    this.#names = Object.keys(settings.arbitraries);
    this.#fullName = fullNameOf(trial.plan);
    this.#generator = new CaseGenerator(Object.values(settings.arbitraries), this.#fullName);
  }

  *check(): Coroutine<Verdict> {
    const { seed } = this.trial.dependencies;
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
      return failedWith([{ error, step: this.trial.plan.body, inBody: true }], heading);
    }
  }

  *#tryExamples(): Coroutine<Verdict | undefined> {
    for (const [index, values] of this.settings.examples.entries()) {
      const copies = printableValues(values);
      // A retry, or another use of a contract, must get the example as it was written.
      const undo = remember(values, () => false);
      const attempt = yield* undoing(this.#withUncaught(this.#tryValues(values, "counted")), undo, true);
      if (attempt.failures.length > 0) {
        return failedWith(
          attempt.failures,
          `${headingFor(this.trial, this.#names, copies)} (example ${index + 1})`,
        );
      }
      if (attempt.skip?.assumption === false) return attempt;
      if (!attempt.skip) this.#examplesChecked++;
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
    const { runs } = this.settings;
    // A dropped case is replaced by another, until it is clear that few will ever do.
    const mostDropped = Math.max(1000, 10 * runs);
    let passed = 0;
    let dropped = 0;
    let skip: Skip | undefined;
    while (passed < runs && dropped < mostDropped && skip?.assumption !== false) {
      const index = passed + dropped;
      const generated = this.#generator.generate(seed, index);
      const attempt = yield* this.#tryCase(generated, "counted", index);
      if (attempt.failures.length > 0) {
        const failures = [...attempt.failures, ...((yield* this.trial.takeUncaught()).get(index) ?? [])];
        const address = { seed, run: index, shrinks: [] };
        const origin = `found on run ${passed + 1}`;
        if (!this.trial.failedSnapshot(attempt))
          return yield* this.#report(address, generated, failures, origin);
        return failedWith(
          failures,
          this.#heading(this.#original(address, generated, failures), origin),
          SNAPSHOT_NOTE,
        );
      }
      skip = attempt.skip ?? skip;
      if (attempt.skip) dropped++;
      else passed++;
    }
    // Node reports an unhandled rejection only at the next turn of its loop, which may be many cases later.
    for (const [run = 0, failures] of yield* this.trial.takeUncaught()) {
      const generated = this.#generator.generate(seed, run);
      return yield* this.#report({ seed, run, shrinks: [] }, generated, failures, `found on run ${run + 1}`);
    }
    if (skip?.assumption === false) return { failures: [], skip };
    if (passed + this.#examplesChecked === 0) return nothingChecked(this.trial, dropped, skip);
    if (passed === runs) return PASSED;
    const text =
      `This property checked only ${passed} of ${runs} cases, and stopped after ${dropped} were dropped. ` +
      "Generate values that fit, with an arbitrary's own options or map(), in place of assume().";
    return warned(this.trial, PASSED, "few cases", text);
  }

  #tryValues(
    values: readonly unknown[],
    snapshots: CaseRequest["snapshots"],
    index?: number,
  ): Coroutine<TestAttempt> {
    const { trial, wrapper } = this;
    return trial.tryCase({ values: namedValues(trial, this.#names, values), snapshots, index, wrapper });
  }

  #tryCase(generated: Case, snapshots: CaseRequest["snapshots"], index?: number): Coroutine<TestAttempt> {
    const coroutine = this.#tryValues(generated.value_, snapshots, index);
    // A stateful case cannot be made again from its address, so the body's changes are undone instead.
    return isStateful(generated)
      ? undoing(coroutine, rememberPlainValues(generated), index === undefined)
      : coroutine;
  }

  /** Tries a kept or a smaller case. It is out of order, so any file snapshot would be another case's. */
  #tryAgain(generated: Case): Coroutine<TestAttempt> {
    return this.#withUncaught(this.#tryCase(generated, "ignored"));
  }

  *#withUncaught(coroutine: Coroutine<TestAttempt>): Coroutine<TestAttempt> {
    const attempt = yield* coroutine;
    attempt.failures.push(...((yield* this.trial.takeUncaught()).get(undefined) ?? []));
    return attempt;
  }

  #original(address: CaseAddress, used: Case, failures: readonly Failure[]): Counterexample {
    // The body may have changed the values that it was given.
    const generated = isStateful(used) ? used : (this.#generator.remake(address) ?? used);
    return { address, generated, failures, printable: printableValues(generated.value_) };
  }

  #heading({ address, printable }: Counterexample, history: string): string {
    return `${headingFor(this.trial, this.#names, printable)}\nReplay with --seed=${address.seed} (${history})`;
  }

  *#report(
    address: CaseAddress,
    used: Case,
    failures: readonly Failure[],
    origin: string,
  ): Coroutine<Verdict> {
    const first = this.#original(address, used, failures);
    const { smallest, cutShort } = yield* shrink(this.#generator, first, (smaller) =>
      this.#tryAgain(smaller),
    );
    this.settings.memory?.keep(this.#fullName, isStateful(used) ? address : smallest.address);
    const shrinks = smallest.address.shrinks.length;
    const history = `${origin}, shrunk ${shrinks} ${shrinks === 1 ? "time" : "times"}${cutShort ? `, ${cutShort}` : ""}`;
    return failedWith(smallest.failures, this.#heading(smallest, history));
  }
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
