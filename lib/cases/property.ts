import type { Steps } from "../lifecycle/drive";
import { fullNameOf } from "../lifecycle/plan";
import type { Run } from "../lifecycle/run";
import type { Skip } from "../lifecycle/skip";
import type { FailureMemory } from "./failure-memory";
import { CaseGenerator, isStateful, printableValues, type Case, type CaseAddress } from "./generator";
import { shrink } from "./shrink";
import { namedValues, nothingChecked, PASSED, type CaseDriver, type Trial, type Verdict } from "./trial";

export function propertyDriver(
  arbitraries: Record<string, unknown>,
  runs: number,
  memory: FailureMemory | undefined,
): CaseDriver {
  return (trial: Trial): Steps<Verdict> => new PropertyCheck(trial, arbitraries, memory).check(runs);
}

class PropertyCheck {
  readonly #names: readonly string[];
  readonly #fullName: string;
  readonly #generator: CaseGenerator;

  constructor(
    private readonly trial: Trial,
    arbitraries: Record<string, unknown>,
    private readonly memory: FailureMemory | undefined,
  ) {
    this.#names = Object.keys(arbitraries);
    this.#fullName = fullNameOf(trial.plan);
    this.#generator = new CaseGenerator(Object.values(arbitraries), this.#fullName);
  }

  *check(runs: number): Steps<Verdict> {
    const { seed } = this.trial.surroundings;
    let address: CaseAddress | undefined;
    try {
      address = this.memory?.recall(this.#fullName);
      const recalled = address && (yield* this.#tryRecalled(address));
      if (recalled) return recalled;
      address = undefined;
      return yield* this.#tryGenerated(seed, runs);
    } catch (error) {
      const heading = `An arbitrary threw while making a case\nReplay with --seed=${address?.seed ?? seed}`;
      return { failures: [{ error, heading, step: this.trial.plan.body, inBody: true }], skip: undefined };
    }
  }

  *#tryRecalled(address: CaseAddress): Steps<Verdict | undefined> {
    const generated = this.#generator.remake(address);
    const run = generated && (yield* this.#tryCase(generated));
    if (generated && run?.failures.length)
      return yield* this.#report(address, generated, run, "kept from an earlier run");
    if (run?.skip?.assumption === false) return run;
    this.memory?.forget(this.#fullName);
    return undefined;
  }

  *#tryGenerated(seed: number, runs: number): Steps<Verdict> {
    // A dropped case is replaced by another, until it is clear that few will ever do.
    const mostDropped = Math.max(1000, 10 * runs);
    let passed = 0;
    let dropped = 0;
    let lastDrop: Skip | undefined;
    while (passed < runs && dropped < mostDropped) {
      const index = passed + dropped;
      const generated = this.#generator.generate(seed, index);
      const run = yield* this.#tryCase(generated);
      if (run.failures.length > 0) {
        return yield* this.#report(
          { seed, run: index, shrinks: [] },
          generated,
          run,
          `found on run ${passed + 1}`,
        );
      }
      if (run.skip?.assumption === false) return run;
      lastDrop = run.skip ?? lastDrop;
      if (run.skip) dropped++;
      else passed++;
    }
    return passed > 0 ? PASSED : nothingChecked(this.trial, dropped, lastDrop);
  }

  #tryCase(generated: Case): Steps<Run> {
    return this.trial.tryCase(namedValues(this.trial, this.#names, generated.value_));
  }

  *#report(address: CaseAddress, used: Case, run: Run, origin: string): Steps<Verdict> {
    // The body may have changed the values that it was given.
    const generated = isStateful(used) ? used : (this.#generator.remake(address) ?? used);
    const first = { address, generated, run, printable: printableValues(generated) };
    const { smallest, cutShort } = yield* shrink(this.#generator, first, (smaller) => this.#tryCase(smaller));
    this.memory?.keep(this.#fullName, isStateful(used) ? address : smallest.address);

    const values = this.#names.map((name, at) => `${name} = ${this.trial.print(smallest.printable[at])}`);
    const shrinks = smallest.address.shrinks.length;
    const history = `${origin}, shrunk ${shrinks} ${shrinks === 1 ? "time" : "times"}${cutShort ? `, ${cutShort}` : ""}`;
    const heading = `Failed for ${values.join(", ")}\nReplay with --seed=${address.seed} (${history})`;
    return { failures: smallest.run.failures.map((failure) => ({ ...failure, heading })), skip: undefined };
  }
}
