import { className } from "../../util/reflection";
import { now } from "../lifecycle/steps/clock";
import { waitFor, type Coroutine } from "../lifecycle/steps/coroutine";
import { fullNameOf, type Failure } from "../lifecycle/steps/plan";
import type { Attempt } from "../lifecycle/steps/test-attempt";
import { namedValuesForm, sequenceForm, type CaseForm } from "./case-forms";
import {
  notPutBack,
  overallFailure,
  type CaseDriver,
  type CaseRequest,
  type CaseRunner,
  type Ending,
} from "./case-runner";
import { callsOf, CaseGenerator, checkpointOf, keepsRecord, type Case } from "./generator";
import { GlobalHooks, type GlobalSettings } from "./global-settings";
import type { CaseAddress, KeptCase } from "./kept-case";
import { LabelCounts, type Cover } from "./labels";
import type { Rule } from "./rules";
import { Shrinker, type Counterexample, type TriedCase } from "./shrink";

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
  readonly seconds: number;
  readonly readGlobalSettings: () => Coroutine<GlobalSettings>;
}

// These two defaults are fast-check's.
const DEFAULT_RUNS = 100;
const DROPS_PER_RUN = 100;
/** How many times its `runs` a property goes on for, while something is not covered. */
const MOST_EXTENSION = 10;
/** Under `propertySeconds`, Node gets a turn after this many cases, to free what they have left pending. */
const CASES_BETWEEN_TURNS = 1000;

const SNAPSHOT_NOTE =
  "A property's file snapshots are matched by their order, and its cases change with the seed, so this case was " +
  "neither shrunk nor kept. Take snapshots in a theory, or check the value with other matchers.";
const OLD_FAST_CHECK_NOTE =
  'This arbitrary is from fast-check 3 or older, and properties run on version 4. Import it from "minutest-jest/fast-check", or update fast-check.';
const FLAKY_NOTE =
  "This case passes when tried again, so the failure does not depend on its values alone, and it was not shrunk. " +
  "Look for state that outlives a case, such as a module's variable or a cache, and for time or chance.";

export function propertyDriver(settings: Settings): CaseDriver {
  const { source } = settings;
  const form =
    "rules" in source ? sequenceForm(source.rules, source.steps) : namedValuesForm(source.arbitraries);
  return function* checkProperty(runner: CaseRunner): Coroutine<Ending> {
    const global = yield* settings.readGlobalSettings();
    return yield* new PropertyCheck(runner, settings, form, global).check();
  };
}

function failedWith(failures: readonly Failure[], heading: string, note?: string): Ending {
  const noteOn = (failure: Failure): string => [failure.note, note].filter(Boolean).join("\n\n");
  return {
    failures: failures.map((failure) => ({ ...failure, heading, note: noteOn(failure) })),
    skip: undefined,
  };
}

/** A case that has failed, before it is shrunk. */
interface Found {
  readonly address: CaseAddress;
  readonly used: Case;
  readonly failures: readonly Failure[];
}

class PropertyCheck {
  readonly #hooks: GlobalHooks;
  readonly #generator: CaseGenerator;
  readonly #labels: LabelCounts;
  readonly #kept: KeptCase | undefined;

  constructor(
    private readonly runner: CaseRunner,
    private readonly settings: Settings,
    private readonly form: CaseForm,
    private readonly global: GlobalSettings,
  ) {
    this.#hooks = new GlobalHooks(global, runner.plan.body);
    this.#generator = new CaseGenerator(form.arbitraries, fullNameOf(runner.plan), (generate) =>
      this.#hooks.decorateGenerate(generate),
    );
    this.#labels = new LabelCounts(runner, settings.cover, form.rules);
    this.#kept = runner.keptCase();
  }

  *check(): Coroutine<Ending> {
    const { failures, skip } = (yield* this.#tryExamples()) ?? (yield* this.#search());
    if (this.global.plugins.length === 0) return { failures, skip };
    const errors = yield* waitFor(
      this.#hooks.finish({
        failed: failures.length > 0,
        errorInstance: failures[0]?.error ?? null,
        numRuns: this.#labels.checked,
        numSkips: this.#labels.dropped,
        seed: this.runner.dependencies.seed,
      }),
    );
    const step = { ...this.runner.plan.body, kind: "fastCheckPlugins" } as const;
    return { failures: [...failures, ...errors.map((error) => ({ error, step, inBody: false }))], skip };
  }

  *#tryExamples(): Coroutine<Ending | undefined> {
    for (const [index, values] of this.settings.examples.entries()) {
      if (checkpointOf(values)?.isSpoilt) return failed(notPutBack(this.runner, `example ${index + 1}`));
      const describe = this.form.describe(this.runner, values);
      const { attempt } = yield* this.#withUncaught(this.#tryValues(values, "counted"));
      if (attempt.failures.length > 0)
        return failedWith(attempt.failures, describe().heading.replace(/:?$/m, ` (example ${index + 1})$&`));
      this.#labels.count(attempt);
    }
    return undefined;
  }

  /** The case that was kept from an earlier run, and then new ones. */
  *#search(): Coroutine<Ending> {
    const { seed } = this.runner.dependencies;
    let address = this.#kept?.recall();
    try {
      const recalled = address && (yield* this.#tryRecalled(address));
      if (recalled) return recalled;
      address = undefined;
      return yield* this.#tryGenerated(seed);
    } catch (error) {
      const heading = `An arbitrary threw while making a case\nReplay with --seed=${address?.seed ?? seed}`;
      const note = /nextArrayInt/.test(String(error)) ? OLD_FAST_CHECK_NOTE : undefined;
      return failedWith([{ error, step: this.runner.plan.body, inBody: true }], heading, note);
    }
  }

  *#tryRecalled(address: CaseAddress): Coroutine<Ending | undefined> {
    const generated = this.#generator.remake(address);
    const attempt = generated && (yield* this.#tryAgain(generated)).attempt;
    if (generated && attempt?.failures.length) {
      return yield* this.#report(address, generated, attempt.failures, "kept from an earlier run");
    }
    // A case that was skipped may fail still.
    if (attempt?.skip?.assumption !== false) this.#kept?.forget();
    return undefined;
  }

  *#tryGenerated(seed: number): Coroutine<Ending> {
    const { numRuns = DEFAULT_RUNS, maxSkipsPerRun = DROPS_PER_RUN } = this.global.parameters;
    const { runs = numRuns, seconds } = this.settings;
    const labels = this.#labels;
    const deadline = now() + 1000 * seconds;
    let passed = 0;
    let dropped = 0;
    let droppedInSetUp = 0;
    const wantsMore = (): boolean =>
      passed < runs || (seconds > 0 && now() < deadline) || (passed < MOST_EXTENSION * runs && !labels.isMet);
    // A set-up does not see a case's values, so if it has dropped every case so far, it will drop the rest.
    const hasHope = (): boolean =>
      dropped <= maxSkipsPerRun * Math.max(runs, passed) && (passed > 0 || droppedInSetUp < DEFAULT_RUNS);
    while (wantsMore() && hasHope() && !labels.isOverLimit && !this.#hooks.isInterrupted) {
      const index = passed + dropped;
      const generated = this.#generator.generate(seed, index);
      const checkpoint = checkpointOf(generated.value_);
      if (checkpoint?.isSpoilt)
        return failed(notPutBack(this.runner, "a value that its arbitrary hands out again"));
      const { attempt } = yield* this.#tryValues(generated.value_, "counted", index, checkpoint);
      if (attempt.failures.length > 0)
        return yield* this.#reportFound({ seed, run: index, shrinks: [] }, generated, attempt, passed + 1);
      if (attempt.skip) dropped++;
      else passed++;
      if (attempt.skip && !attempt.bodyEnded) droppedInSetUp++;
      labels.count(attempt);
      const uncaught =
        seconds > 0 && (index + 1) % CASES_BETWEEN_TURNS === 0 && (yield* this.#reportUncaught(seed));
      if (uncaught) return uncaught;
    }
    const uncaught = yield* this.#reportUncaught(seed);
    if (uncaught) return uncaught;
    const verdict = labels.conclude();
    if (passed >= runs || verdict.failures.length > 0 || verdict.skip || this.#hooks.isInterrupted)
      return verdict;
    const message =
      `This property checked only ${passed} of ${runs} cases, and stopped after ${dropped} were dropped. ` +
      "Generate values that fit, with an arbitrary's own options or map(), in place of assume().";
    return failed({ ...overallFailure(this.runner, message), inBody: false });
  }

  *#reportFound(address: CaseAddress, generated: Case, attempt: Attempt, run: number): Coroutine<Ending> {
    const failures = [...attempt.failures, ...((yield* this.runner.takeUncaught()).get(address.run) ?? [])];
    const origin = `found at case ${run}`;
    if (!this.runner.failedSnapshot(attempt))
      return yield* this.#report(address, generated, failures, origin);
    return failedWith(
      failures,
      headingOf(this.#original(address, generated, failures), origin),
      SNAPSHOT_NOTE,
    );
  }

  /** Node reports an unhandled rejection only at the next turn of its loop, which may be many cases later. */
  *#reportUncaught(seed: number): Coroutine<Ending | undefined> {
    for (const [run = 0, failures] of yield* this.runner.takeUncaught()) {
      const generated = this.#generator.generate(seed, run);
      // Only a run shows which calls a sequence draws beyond those that it has planned.
      if (callsOf(generated)) yield* this.#tryAgain(generated);
      return yield* this.#report({ seed, run, shrinks: [] }, generated, failures, `found at case ${run + 1}`);
    }
    return undefined;
  }

  /** What the body changes in the values is put back, since an example or `fc.constant` hands the same objects out again. */
  *#tryValues(
    values: readonly unknown[],
    snapshots: CaseRequest["snapshots"],
    index?: number,
    checkpoint = checkpointOf(values),
  ): Coroutine<TriedCase> {
    const { runner, form } = this;
    const wrapper = this.#hooks.wrapperFor(values);
    const attempt = yield* runner.tryCase({
      values: form.valuesFor(runner, values),
      snapshots,
      index,
      wrapper,
    });
    return { attempt, hasChanged: checkpoint?.restore() ?? false };
  }

  /** Tries a kept, a failed or a smaller case. It is out of order, so any file snapshot would be another case's. */
  #tryAgain(generated: Case): Coroutine<TriedCase> {
    return this.#withUncaught(this.#tryValues(generated.value_, "ignored"));
  }

  *#withUncaught(coroutine: Coroutine<TriedCase>): Coroutine<TriedCase> {
    const tried = yield* coroutine;
    tried.attempt.failures.push(...((yield* this.runner.takeUncaught()).get(undefined) ?? []));
    return tried;
  }

  /** Says so if the case holds an object that is not made anew for each case, and that cannot be put back. */
  #doubtAbout({ address, generated }: Counterexample): string | undefined {
    const twin = this.#generator.remake(keepsRecord(generated) ? { ...address, shrinks: [] } : address);
    const twinsObjects = twin && checkpointOf(twin.value_);
    const shared = twinsObjects && checkpointOf(generated.value_)?.findUnsafeIn(twinsObjects);
    if (!shared) return undefined;
    return (
      `Its ${className(shared)} may not be as it was generated: other cases got the same object, and not all that they ` +
      "change can be put back. Make one for each case, as in fc.constant(null).map(() => …)."
    );
  }

  #original(address: CaseAddress, used: Case, failures: readonly Failure[]): Counterexample {
    // The body may have changed the values that it was given.
    const generated = keepsRecord(used) ? used : (this.#generator.remake(address) ?? used);
    return { address, generated, failures, description: this.form.describe(this.runner, generated.value_)() };
  }

  /** A stateful test's case, as the calls that ran. If it needs one that was passed over to fail, it keeps those too. */
  *#dropPassedOver(found: Found): Coroutine<Found> {
    let { address, used } = found;
    for (const picks of callsOf(found.used)?.picks ?? []) {
      address = { ...found.address, picks };
      used = this.#generator.remake(address) as Case;
      const { failures } = (yield* this.#tryAgain(used)).attempt;
      if (failures.length > 0) return { address, used, failures };
    }
    return { address, used, failures: found.failures };
  }

  *#report(
    address: CaseAddress,
    used: Case,
    failures: readonly Failure[],
    origin: string,
  ): Coroutine<Ending> {
    ({ address, used, failures } = yield* this.#dropPassedOver({ address, used, failures }));
    const first = this.#original(address, used, failures);
    const again = yield* this.#tryAgain(this.#generator.remake(address) ?? used);
    if (again.attempt.failures.length === 0)
      return failedWith(failures, headingOf(first, origin), FLAKY_NOTE);
    const shrinker = new Shrinker(
      this.#generator,
      (smaller) => this.#tryAgain(smaller),
      (smaller) => this.form.describe(this.runner, smaller.value_),
    );
    const smallest = yield* shrinker.shrink(first);
    this.#kept?.keep(keepsRecord(used) ? address : (smallest[0] ?? first).address);
    const verdicts = smallest.map((each, index) => {
      const shrinks = each.address.shrinks.length;
      const history = [
        index === 0 ? origin : "a different failure, met while shrinking",
        `shrunk ${shrinks} ${shrinks === 1 ? "time" : "times"}`,
        each.cutShort,
      ];
      const { example } = each.description;
      const advice = this.#doubtAbout(each) ?? (example && `To always try it, add to examples: ${example}`);
      const heading = headingOf(each, history.filter(Boolean).join(", "));
      return failedWith(each.failures, advice ? `${heading}\n${advice}` : heading);
    });
    return { failures: verdicts.flatMap((verdict) => verdict.failures), skip: undefined };
  }
}

function headingOf({ address, description }: Counterexample, history: string): string {
  return `${description.heading}\nReplay with --seed=${address.seed} (${history})`;
}

function failed(failure: Failure): Ending {
  return { failures: [failure], skip: undefined };
}
