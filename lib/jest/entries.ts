import type { Circus } from "@jest/types";

export function testsIn(block: Circus.DescribeBlock): Circus.TestEntry[] {
  return block.children.flatMap((child) => (child.type === "test" ? [child] : testsIn(child)));
}

/** The name that Jest keys a test's snapshots by. */
export function fullNameOfEntry({ name, parent }: Circus.TestEntry | Circus.DescribeBlock): string {
  return parent?.parent ? `${fullNameOfEntry(parent)} ${name}` : name;
}
