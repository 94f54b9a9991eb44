import { isRecord, wholeNumberFrom, type OptionRule } from "../../util/options";
import { isObject } from "../../util/reflection";
import { MOST_LABELS, type Cover } from "../cases/labels";
import { Calls, type Rule, type RuleCall } from "../cases/rules";
import type { DataPoints } from "../cases/theory";
import { runChain, type Call } from "./call";

const MOST_CASES = 1_000_000;

// A generator can be read only once, but a contract may hand the same one to several theories.
const spentIterators: WeakMap<object, readonly unknown[]> = new WeakMap();

/** The entries of a theory's or property's `{ name: source }` argument. */
export function namedSources(
  call: Call,
  sources: unknown,
  role: string,
  example: string,
): [string, unknown][] {
  const isRecord = typeof sources === "object" && sources !== null && !(Symbol.iterator in sources);
  const entries = isRecord && !isArbitrary(sources) ? Object.entries(sources) : [];
  if (entries.length === 0) call.refuseValue(role, sources, `Name at least one, as in ${example}.`);
  return entries;
}

export function isArbitrary(value: unknown): boolean {
  const { generate, shrink, canShrinkWithoutContext } = (value ?? {}) as Record<string, unknown>;
  return [generate, shrink, canShrinkWithoutContext].every((method) => typeof method === "function");
}

/** Reads each iterable once, so that a retry gets the same cases. */
export function readDataPoints(call: Call, sources: unknown): DataPoints[] {
  let combinations = 1;
  return namedSources(call, sources, "its data points", "{ n: [1, 2, 3] }").map(([name, source]) => {
    if (typeof (source as Partial<Iterable<unknown>> | undefined)?.[Symbol.iterator] !== "function") {
      const remedy = isArbitrary(source)
        ? "An arbitrary needs property()."
        : "Pass an array or any other iterable.";
      call.refuseValue(`the data points for "${name}", which is not iterable`, source, remedy);
    }
    const points = readAtMost(source as Iterable<unknown>, Math.floor(MOST_CASES / combinations) + 1);
    if (points.length === 0) {
      call.refuse(
        `got an empty set of data points for "${name}", so it would check nothing. Pass at least one.`,
      );
    }
    combinations *= points.length;
    if (combinations > MOST_CASES) {
      call.refuse(
        `has more than 1,000,000 combinations: "${name}" is endless or takes it past that limit. ` +
          "Pass fewer data points, or sample them with property().",
      );
    }
    return { name, points };
  });
}

function readAtMost(source: Iterable<unknown>, most: number): readonly unknown[] {
  const isIterator = typeof (source as Partial<Iterator<unknown>>).next === "function";
  const spent = isIterator ? spentIterators.get(source) : undefined;
  if (spent) return spent;
  const points: unknown[] = [];
  for (const point of source) if (points.push(point) >= most) return points;
  if (isIterator) spentIterators.set(source, points);
  return points;
}

export type GivenCover = readonly string[] | Readonly<Record<string, number>>;

const COUNT: OptionRule = wholeNumberFrom(1);

export const COVER: OptionRule = {
  fits: (value) =>
    (Array.isArray(value)
      ? Array.from(value).every((label) => typeof label === "string")
      : isRecord(value) &&
        !(Symbol.iterator in value) &&
        Object.values(value).every((least) => COUNT.fits(least))) &&
    Object.keys(value as object).length <= MOST_LABELS,
  wanted: `up to ${MOST_LABELS} labels, as in ["empty"], or the least number of cases for each, as in { empty: 5 }`,
};

export function readCover(given: GivenCover = []): Cover {
  return new Map(Array.isArray(given) ? given.map((label: string) => [label, 1]) : Object.entries(given));
}

export function readArbitraries(call: Call, sources: unknown): Record<string, unknown> {
  const entries = namedSources(call, sources, "its arbitraries", "{ n: fc.integer() }");
  for (const [name, source] of entries) {
    if (isArbitrary(source)) continue;
    const remedy = 'Pass one from "minutest-jest/fast-check", such as fc.integer(). For fixed values, use ';
    call.refuseValue(
      `"${name}", which is not an arbitrary`,
      source,
      remedy + (call.verb === "rule" ? "fc.constantFrom()." : "theory()."),
    );
  }
  return Object.fromEntries(entries);
}

/** Each example's values, in the order of `names`. */
export function readExamples(
  call: Call,
  examples: readonly unknown[] = [],
  names: readonly string[],
): unknown[][] {
  return Array.from(examples, (example, index) => readValues(call, example, names, `example ${index + 1}`));
}

function readValues(call: Call, given: unknown, names: readonly string[], role: string): unknown[] {
  const keys = isObject(given) ? Object.keys(given) : undefined;
  if (keys?.length !== names.length || !names.every((name) => keys.includes(name))) {
    const shape = `{ ${names.map((name) => `${name}: …`).join(", ")} }`;
    call.refuseValue(
      role,
      given,
      `Give a value for each arbitrary and no other: ${names.length > 0 ? shape : "{}"}.`,
    );
  }
  return names.map((name) => (given as Record<string, unknown>)[name]);
}

/** One example of a stateful test. */
export function readSequence(call: Call, example: unknown, number: number, declared: readonly Rule[]): Calls {
  const rules = declared.filter(({ kind }) => kind === "rule");
  const form = `Give a list of steps, each a rule's name and its values, as in [["${rules[0]?.name}", { … }]].`;
  if (!Array.isArray(example) || !example.every(Array.isArray))
    call.refuseValue(`example ${number}`, example, form);
  const calls = Array.from(example as unknown[][], ([name, values], index): RuleCall => {
    const role = `step ${index + 1} of example ${number}`;
    const rule = rules.findIndex((each) => each.name === name);
    if (rule < 0)
      call.refuseValue(
        `the rule in ${role}`,
        name,
        `The rules are ${rules.map((each) => `"${each.name}"`).join(", ")}.`,
      );
    return { rule, values: readValues(call, values, rules[rule]?.names ?? [], `the values in ${role}`) };
  });
  return new Calls(calls, false);
}

/** Runs a stateful test's block, and returns the rules and invariants that it declared. */
export function readRules(call: Call, title: string, block: unknown): Rule[] {
  const rules: Rule[] = [];
  const add = (
    step: Call,
    given: unknown,
    sources: Record<string, unknown>,
    body: unknown,
    options: unknown,
  ): void => {
    const kind = step.verb as Rule["kind"];
    const name = step.name(given);
    if (rules.some((rule) => rule.kind === kind && rule.name === name))
      step.refuse(
        `is the second ${kind} named "${name}" in "${title}", and a failure could not tell them apart. Rename one.`,
      );
    rules.push({
      kind,
      name,
      site: step.site,
      callback: step.callback(body, "its body"),
      timeout: step.options(options).timeout,
      names: Object.keys(sources),
      arbitraries: Object.values(sources),
    });
  };
  runChain(call, `the stateful test "${title}"`, block, {
    rule(step, [name, sources, body, options]): void {
      if (typeof sources === "function")
        step.refuse(
          "got its body in place of its arbitraries. If it needs no values, pass {} before the body.",
        );
      const needsNone = isRecord(sources) && !isArbitrary(sources) && Object.keys(sources).length === 0;
      add(step, name, needsNone ? {} : readArbitraries(step, sources), body, options);
    },
    invariant: (step, [name, body, options]) => add(step, name, {}, body, options),
  });
  if (!rules.some(({ kind }) => kind === "rule"))
    call.refuse(
      `has no rule in "${title}", so it would check nothing. Add some, as in (s) => s.rule("push", { n: fc.nat() }, …).`,
    );
  return rules;
}
