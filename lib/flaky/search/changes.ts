import type { Change, Fact, Facts } from "../protocol";

const MOST_CHANGES: number = 6;
const FAKED_GLOBALS: RegExp =
  /^globalThis\.((set|clear)(Timeout|Interval|Immediate)|Date|Intl|Temporal|queueMicrotask|(request|cancel)\w+)\b/;

// Nearly any test calls some mock, so calls are the least likely to matter.
const RANKS: Record<Fact["kind"], number> = { timers: 0, value: 1, implementation: 1, DOM: 1, calls: 2 };
const REMEDIES: Partial<Record<Fact["kind"], string>> = {
  timers: "Call jest.useRealTimers() in an afterEach.",
  implementation: "resetMocks: true resets it before each test.",
  calls: "clearMocks: true clears them before each test.",
};

/** What differs between a test's surroundings alone and after others. What varies within either, such as a time, is left out. */
export function changesBetween(alone: readonly Facts[], after: readonly Facts[], isHarm: boolean): Change[] {
  if (alone.length === 0 || after.length === 0) return [];
  const [before, later] = [alone, after].map((runs) => runs.map((facts) => new Map(facts))) as [
    Map<string, Fact>[],
    Map<string, Fact>[],
  ];
  const isSteady = (name: string): boolean =>
    [before, later].every((runs) =>
      runs.every((facts) => facts.get(name)?.digest === runs[0]?.get(name)?.digest),
    );
  const from = before[0] as Map<string, Fact>;
  const to = later[0] as Map<string, Fact>;
  const hasFakedTimers = from.get("the timers")?.digest !== to.get("the timers")?.digest;
  const changes = new Map<string, Change & { rank: number }>();
  for (const name of new Set([...to.keys(), ...from.keys()])) {
    const old = from.get(name);
    const now = to.get(name);
    const fact = (now ?? old) as Fact;
    if (old?.digest === now?.digest || !isSteady(name)) continue;
    // A mock that one side lacks is reported as the value that it has replaced.
    if ((!old || !now) && fact.kind !== "value") continue;
    if (hasFakedTimers && FAKED_GLOBALS.test(name)) continue;
    const root = fact.root ?? name;
    const isSpy = now?.text === "a mock";
    const key = isSpy ? name : root;
    if (changes.has(key) || (!isSpy && !now && changes.has(ownerOf(name, changes)))) continue;
    const isShownByRoot = !isSpy && from.get(root)?.text !== to.get(root)?.text;
    const shown = isShownByRoot ? root : name;
    const remedy = isSpy
      ? "If it is a spy, restoreMocks: true restores it before each test."
      : REMEDIES[fact.kind];
    const text = `${shown}, from ${from.get(shown)?.text ?? "undefined"} to ${to.get(shown)?.text ?? "undefined"}`;
    changes.set(key, {
      // Undoing what a test needs would not mend it.
      text: remedy && isHarm ? `${text}. ${remedy}` : text,
      variable: to.get(root)?.isTestFiles ? root : undefined,
      rank: RANKS[fact.kind],
    });
  }
  return [...changes.values()]
    .sort((a, b) => a.rank - b.rank)
    .slice(0, MOST_CHANGES)
    .map(({ text, variable }) => ({ text, variable }));
}

/** The change that `name` is a member of, if there is one. */
function ownerOf(name: string, changes: ReadonlyMap<string, unknown>): string {
  return [...changes.keys()].find((key) => name.startsWith(`${key}.`) || name.startsWith(`${key}[`)) ?? name;
}
