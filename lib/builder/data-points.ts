import type { DataPoints } from "../cases/theory";
import type { Call } from "./call";

const MOST_COMBINATIONS: number = 1_000_000;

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
    const points = readAtMost(source as Iterable<unknown>, Math.floor(MOST_COMBINATIONS / combinations) + 1);
    if (points.length === 0) {
      call.refuse(
        `got an empty set of data points for "${name}", so it would check nothing. Pass at least one.`,
      );
    }
    combinations *= points.length;
    if (combinations > MOST_COMBINATIONS) {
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
