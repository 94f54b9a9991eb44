import type { Fact, Facts, Remedy } from "./trials";

export const MOST_CHANGES = 6;

const FAKED_GLOBALS =
  /^globalThis\.((set|clear)(Timeout|Interval|Immediate)|Date|Intl|Temporal|queueMicrotask|(request|cancel)\w+)\b/;

const ADVICE: Record<Remedy, string> = {
  clearMocks: "clearMocks: true clears them before each test.",
  resetMocks: "resetMocks: true resets it before each test.",
  restoreMocks: "restoreMocks: true restores it before each test.",
  fakeTimers: "Call jest.useFakeTimers() in a beforeEach.",
  realTimers: "Call jest.useRealTimers() in an afterEach.",
  clearStorage: "Clear localStorage and sessionStorage in an afterEach.",
};

/** Something that other tests left different. */
export interface Change {
  readonly text: string;
  /** What might undo it. */
  readonly remedy: Remedy | undefined;
}

type Runs = readonly ReadonlyMap<string, Fact>[];

/** What differs between a test's surroundings alone and after others, the likeliest cause first. */
export function findChanges(factsAlone: readonly Facts[], factsAfter: readonly Facts[]): Change[] {
  const alone: Runs = factsAlone.map((facts) => new Map(facts));
  const after: Runs = factsAfter.map((facts) => new Map(facts));
  const [from] = alone;
  const [to] = after;
  if (!from || !to) return [];
  // What varies within either, such as a time, is left out, unless the other lacks it altogether.
  const isSteady = (name: string, runs: Runs): boolean =>
    runs.every((facts) => facts.get(name)?.digest === runs[0]?.get(name)?.digest);
  const haveTimersChanged = from.get("the timers")?.digest !== to.get("the timers")?.digest;
  const changes = new Map<string, Change & { rank: number }>();
  for (const name of new Set([...to.keys(), ...from.keys()])) {
    const old = from.get(name);
    const now = to.get(name);
    const fact = (now ?? old) as Fact;
    const isAdded = alone.every((facts) => !facts.has(name)) && after.every((facts) => facts.has(name));
    if (old?.digest === now?.digest || !isSteady(name, alone) || !(isAdded || isSteady(name, after)))
      continue;
    // A mock that one side lacks is reported as the value that it has replaced.
    if ((!old || !now) && fact.kind !== "value") continue;
    if (haveTimersChanged && FAKED_GLOBALS.test(name)) continue;
    const root = fact.root ?? name;
    // One side may not reach a variable at all, as when the function that names it has become a mock.
    if (fact.owner && (!from.has(root) || !to.has(root))) continue;
    const isSpy = now?.text === "a mock";
    const key = isSpy ? name : root;
    if (changes.has(key) || (!isSpy && !now && isMemberOfAny(name, changes))) continue;
    const shown = !isSpy && from.get(root)?.text !== to.get(root)?.text ? root : name;
    changes.set(key, {
      text: `${shown}, from ${from.get(shown)?.text ?? "undefined"} to ${to.get(shown)?.text ?? "undefined"}`,
      remedy: isSpy ? "restoreMocks" : remedyFor(name, fact),
      rank: rankOf(fact, Boolean(old?.isSetUp ?? from.get(root)?.isSetUp)),
    });
  }
  return [...changes.values()].sort((a, b) => a.rank - b.rank);
}

/** A remedy is advised only if a trial has shown that it mends the failure. Its change then comes first. */
export async function describeChanges(
  changes: readonly Change[],
  mends: (remedy: Remedy) => Promise<boolean>,
): Promise<string[]> {
  const texts = changes.map(({ text }) => text);
  const remedies = new Set(changes.flatMap(({ remedy }) => remedy ?? []));
  // The mildest comes first, as resetMocks does all that clearMocks does.
  for (const remedy of Object.keys(ADVICE) as Remedy[]) {
    if (!remedies.has(remedy) || !(await mends(remedy))) continue;
    const [text] = texts.splice(
      changes.findIndex((change) => change.remedy === remedy),
      1,
    );
    texts.unshift(`${text}. ${ADVICE[remedy]}`);
    break;
  }
  return texts.slice(0, MOST_CHANGES);
}

function remedyFor(name: string, { kind, text }: Fact): Remedy | undefined {
  if (kind === "timers") return text === "fake" ? "realTimers" : "fakeTimers";
  if (kind === "calls") return "clearMocks";
  if (kind === "implementation") return "resetMocks";
  return /^(local|session)Storage\b/.test(name) ? "clearStorage" : undefined;
}

function rankOf({ kind, owner }: Fact, isSetUp: boolean): number {
  // Nearly any test calls some mock, so calls are the least likely to matter.
  if (kind === "calls") return 5;
  // What a hook has just made differs only because of something else.
  if (isSetUp && kind === "value") return 4;
  if (kind === "timers" || owner === "test file") return 1;
  return owner === "module" || kind === "implementation" ? 2 : 3;
}

function isMemberOfAny(name: string, changes: ReadonlyMap<string, unknown>): boolean {
  return [...changes.keys()].some((key) => name.startsWith(`${key}.`) || name.startsWith(`${key}[`));
}
