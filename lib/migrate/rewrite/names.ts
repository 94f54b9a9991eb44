import type { Variable } from "../analysis/variables";

export function braced(names: readonly string[]): string {
  return `{ ${names.join(", ")} }`;
}

export function namesOf(variables: Iterable<Variable>): string[] {
  return [...variables].map(({ name }) => name);
}
