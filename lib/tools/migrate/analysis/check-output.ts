import type { File } from "@babel/types";
import { resolveNames, type Declared, type Names } from "../syntax/names";
import { lineOf } from "../syntax/nodes";
import { parseSource } from "../syntax/parse";

// The names that a conversion brings in.
const VERBS: readonly string[] = [
  "fixture",
  "deriveFixture",
  "rootContext",
  "untilDone",
  "given",
  "testInfo",
  "parent",
];

/** Says what is wrong with a conversion of the `moved` variables, going by the two texts alone. */
export function faultIn(
  before: File,
  output: string,
  fileName: string,
  moved: ReadonlySet<string>,
): string | undefined {
  let after: File;
  try {
    after = parseSource(output, fileName);
  } catch (error) {
    return `the result would not parse: ${(error as Error).message}`;
  }
  const wanted = new Set([...moved, ...VERBS]);
  const is = resolveNames(after.program, wanted);
  const deadIn = ({ declared }: Names): Declared[] =>
    declared.filter(
      ({ reads, owner, name }) => reads === 0 && owner.type === "VariableDeclaration" && moved.has(name),
    );
  if (is.free.size === 0 && deadIn(is).length === 0) return undefined;
  const was = resolveNames(before.program, wanted);
  for (const [name, count] of is.free) {
    if (count > (was.free.get(name) ?? 0)) return `"${name}" would no longer be declared where it is used`;
  }
  const deadBefore = deadIn(was);
  const deadAfter = deadIn(is);
  const count = (list: readonly Declared[], wantedName: string): number =>
    list.filter(({ name }) => name === wantedName).length;
  const lost = deadAfter.find(
    ({ name }) =>
      count(deadAfter, name) > count(deadBefore, name) && count(was.declared, name) > count(deadBefore, name),
  );
  return (
    lost && `the value given to "${lost.name}" would never be read (line ${lineOf(lost.node)} of the result)`
  );
}
