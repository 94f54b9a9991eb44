import * as fc from "fast-check";
import { variableMask } from "../../util/secrets";
import { inertCopy, Verbatim } from "../diagnostics/inert-copy";
import { asCode } from "./as-code";
import { assignments, namedValues, type CaseRunner } from "./case-runner";
import type { Calls, Rule } from "./rules";
import { Sequences } from "./sequences";

export interface CaseDescription {
  readonly heading: string;
  /** The case as an entry of `examples`. */
  readonly example?: string | undefined;
}

/** What a property's cases are made of. `values` has one value from each of the arbitraries. */
export interface CaseForm {
  readonly arbitraries: readonly unknown[];
  /** The rules and invariants that have to run in some case. */
  readonly rules?: readonly Rule[];
  /** What the body finds in its attempt. */
  valuesFor(runner: CaseRunner, values: readonly unknown[]): object;
  /** Call this before the case runs, since it may change its values, and call the result once it has failed. */
  describe(runner: CaseRunner, values: readonly unknown[]): () => CaseDescription;
}

const MOST_STEPS_TO_PASTE = 100;

export function namedValuesForm(sources: Readonly<Record<string, unknown>>): CaseForm {
  const names = Object.keys(sources);
  return {
    arbitraries: Object.values(sources),
    valuesFor: (runner, values) => namedValues(runner.dependencies.realm, names, values),
    describe(runner, values): () => CaseDescription {
      const copies = copiesOf(values);
      const example = asCode(Object.fromEntries(names.map((name, at) => [name, values[at]])));
      return () => ({
        heading: `Failed for ${assignments(runner, names, copies())}`,
        example: unlessSecret(example),
      });
    },
  };
}

export function sequenceForm(declared: readonly Rule[], mostSteps: number): CaseForm {
  const rules = declared.filter(({ kind }) => kind === "rule");
  return {
    arbitraries: [new Sequences(rules, mostSteps)],
    rules: declared,
    valuesFor: (_, [calls]) => calls as object,
    describe(runner, [calls]): () => CaseDescription {
      const copied = (calls as Calls).planned.map(({ rule, values }) => ({
        code: asCode([
          rules[rule]?.name,
          Object.fromEntries(rules[rule]?.names.map((name, at) => [name, values[at]]) ?? []),
        ]),
        ...(rules[rule] as Rule),
        copies: copiesOf(values),
      }));
      return () => {
        const lines = copied.map(
          ({ name, names, copies }, at) => `  ${at + 1}. ${name}(${assignments(runner, names, copies())})`,
        );
        return {
          heading:
            lines.length === 0 ? "Failed with no steps" : ["Failed for these steps:", ...lines].join("\n"),
          example:
            copied.every(({ code }) => code) && lines.length <= MOST_STEPS_TO_PASTE
              ? unlessSecret(`[${copied.map(({ code }) => code).join(", ")}]`)
              : undefined,
        };
      };
    },
  };
}

/** Commands, functions and streams print by the record of how they were used, so those are read last. */
function copiesOf(values: readonly unknown[]): () => unknown[] {
  const copies = values.map((value) => (fc.hasCloneMethod(value) ? undefined : inertCopy(value)));
  return () =>
    values.map((value, at) => (fc.hasCloneMethod(value) ? new Verbatim(fc.stringify(value)) : copies[at]));
}

/** An example with a secret masked would be of no use. */
function unlessSecret(example: string | undefined): string | undefined {
  return example && variableMask()(example) === example ? example : undefined;
}
