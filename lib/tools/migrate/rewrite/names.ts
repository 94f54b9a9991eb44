import type { Variable } from "../suite/variables";
import type { Editor } from "./editor";

export function braced(names: readonly string[]): string {
  return `{ ${names.join(", ")} }`;
}

export function namesOf(variables: Iterable<Variable>): string[] {
  return [...variables].map(({ name }) => name);
}

export function fixtureName(editor: Editor): string {
  return editor.freeName("given", "fixtures");
}

export function infoName(editor: Editor): string {
  return editor.freeName("testInfo");
}

/** For a first parameter that only holds the place of the fixture or the builder. */
export function unusedName(editor: Editor, what: "fixture" | "builder" = "fixture"): string {
  return editor.freeName(`_${what}`);
}
