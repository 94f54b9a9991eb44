import { isObject } from "../../util/reflection";
import { Checkpoint } from "../diagnostics/checkpoint";
import { checkResult } from "../lifecycle/checks/returned";
import { AttemptInfo } from "../lifecycle/info";
import { drive, isThenable, type Coroutine } from "../lifecycle/steps/coroutine";
import { SkipSignal } from "../lifecycle/steps/skip";
import { StepExecution } from "../lifecycle/steps/step-execution";
import type { Attempt } from "../lifecycle/steps/test-attempt";
import type { Callback, Site } from "../model/context";
import type { TestInfo } from "../types/test-info";
import type { TestNode } from "../types/test-node";
import { namedValues } from "./case-runner";

/** One of a stateful test's rules, or an invariant, which has no arbitraries. */
export interface Rule {
  readonly kind: "rule" | "invariant";
  readonly name: string;
  readonly site: Site;
  readonly callback: Callback;
  readonly timeout: number | undefined;
  readonly names: readonly string[];
  readonly arbitraries: readonly unknown[];
}

/** One step of a case: the position of a rule among the rules, and a value for each of its arbitraries. */
export interface RuleCall {
  readonly rule: number;
  readonly values: readonly unknown[];
}

/** The calls of one case. Those that a false assumption passes over use up no step, if more can be drawn. */
export class Calls {
  // Private, so that what a run does to them is not put back as a change to the case's values would be.
  readonly #drawn: RuleCall[] = [];
  readonly #passedOver: Set<number> = new Set();
  #reached = 0;

  constructor(
    readonly planned: readonly RuleCall[],
    /** Some of its values, such as `fc.gen()`, record how they were used. */
    readonly keepsRecord: boolean,
    private readonly draw?: () => RuleCall,
  ) {}

  /** The positions of the calls that its run came to: those that ran, and then all. None if nothing was passed over. */
  get picks(): number[][] {
    if (this.#passedOver.size === 0 || !this.draw) return [];
    const all = [...Array(this.#reached).keys()];
    return [all.filter((index) => !this.#passedOver.has(index)), all];
  }

  /** Undefined past the last. */
  at(index: number): RuleCall | undefined {
    const { planned, draw } = this;
    if (draw && index === planned.length + this.#drawn.length && this.#drawn.length < this.#passedOver.size)
      this.#drawn.push(draw());
    const call = planned[index] ?? this.#drawn[index - planned.length];
    if (call) this.#reached = index + 1;
    return call;
  }

  passOver(index: number): void {
    this.#passedOver.add(index);
  }
}

/** After this many calls in a row for each rule have been passed over, no rule is taken to apply any more. */
const TRIES_PER_RULE = 10;

type Settled = { readonly value: unknown } | { readonly error: unknown };

/** The body of a stateful test. Its case's values are the calls to make. */
export function statefulBody(declared: readonly Rule[]): TestNode<unknown>["body"] {
  const rules = declared.filter(({ kind }) => kind === "rule");
  const invariants = declared.filter(({ kind }) => kind === "invariant");
  return (fixture, t) => drive(new Sequence(fixture, t, rules, invariants).run());
}

class Sequence {
  readonly #attempt: Attempt;
  readonly #execution: StepExecution | undefined;
  readonly #labels: Set<unknown>;
  #running: Rule | undefined;
  #step = 0;

  constructor(
    private readonly fixture: unknown,
    private readonly t: TestInfo,
    private readonly rules: readonly Rule[],
    private readonly invariants: readonly Rule[],
  ) {
    const attempt = (this.#attempt = AttemptInfo.attemptOf(t));
    this.#execution = attempt.execution instanceof StepExecution ? attempt.execution : undefined;
    this.#labels = attempt.labels ??= new Set();
  }

  *run(): Coroutine<void> {
    const attempt = this.#attempt;
    const calls = attempt.values as Calls;
    const earlierFailures = attempt.failures.length;
    const mustStop = (): boolean =>
      attempt.timedOut ||
      attempt.skip !== undefined ||
      attempt.failures.some(({ isSoft }, at) => at >= earlierFailures && !isSoft);
    attempt.progress = (): string => this.#place();
    for (let passedOver = 0; ; this.#step++) {
      const index = this.#step - 1;
      const isDrawn = index >= calls.planned.length;
      const call =
        index < 0 || (isDrawn && passedOver >= TRIES_PER_RULE * this.rules.length)
          ? undefined
          : calls.at(index);
      if (index >= 0 && !call) break;
      if (call && isDrawn) this.#putBackLater(call.values);
      const hasRun = !call || (yield* this.#call(this.rules[call.rule] as Rule, call.values));
      if (mustStop()) return;
      passedOver = hasRun ? 0 : passedOver + 1;
      if (!hasRun) {
        calls.passOver(index);
        continue;
      }
      for (const invariant of this.invariants) {
        yield* this.#call(invariant, undefined);
        if (mustStop()) return;
      }
    }
    attempt.progress = undefined;
    this.#execution?.clock.restart(attempt.plan.timeout);
  }

  /** False if a false assumption passed over it. */
  *#call(rule: Rule, values: readonly unknown[] | undefined): Coroutine<boolean> {
    const { fixture, t } = this;
    const attempt = this.#attempt;
    const labelsBefore = this.#labels.size;
    this.#running = rule;
    this.#execution?.clock.restart(rule.timeout || attempt.plan.timeout);
    const call = values
      ? rule.callback.bind(fixture, fixture, namedValues(attempt.dependencies.realm, rule.names, values), t)
      : rule.callback.bind(fixture, fixture, t);
    let outcome: Settled;
    try {
      const value = this.#execution ? this.#execution.call(call) : call();
      outcome = isThenable(value) ? ((yield outcomeOf(value)) as Settled) : { value };
    } catch (error) {
      outcome = { error };
    }
    const skip = "error" in outcome ? SkipSignal.read(outcome.error) : undefined;
    if ("error" in outcome && !skip?.assumption) throw outcome.error;
    if ((attempt.skip ?? skip)?.assumption) {
      attempt.skip = undefined;
      if (this.#labels.size > labelsBefore)
        for (const label of [...this.#labels].slice(labelsBefore)) this.#labels.delete(label);
      return false;
    }
    if ("value" in outcome) checkResult(outcome.value, `The ${rule.kind} "${rule.name}" returned`, rule.site);
    this.#labels.add(rule);
    return true;
  }

  /** `fc.constant` hands the same object out again. */
  #putBackLater(values: readonly unknown[]): void {
    if (!values.some(isObject)) return;
    const checkpoint = new Checkpoint(values);
    this.t.defer(() => checkpoint.restore());
  }

  #place(): string {
    const { kind, name } = this.#running ?? {};
    if (kind === "rule") return `It failed in step ${this.#step}, the rule "${name}".`;
    return `It failed in the invariant "${name}", ${this.#step === 0 ? "before any step" : `after step ${this.#step}`}.`;
  }
}

function outcomeOf(result: PromiseLike<unknown>): Promise<Settled> {
  return Promise.resolve(result).then(
    (value) => ({ value }),
    (error: unknown) => ({ error }),
  );
}
