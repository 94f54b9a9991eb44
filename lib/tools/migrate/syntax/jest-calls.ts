import type { NodePath } from "@babel/traverse";
import type { CallExpression, Identifier } from "@babel/types";
import { memberName, moduleOf } from "./nodes";

export type Role = "describe" | "test" | "beforeEach" | "afterEach" | "beforeAll" | "afterAll";

export const ROLES: ReadonlyMap<string, Role> = new Map<string, Role>([
  ...["describe", "xdescribe", "fdescribe"].map((name): [string, Role] => [name, "describe"]),
  ...["it", "test", "xit", "xtest", "fit"].map((name): [string, Role] => [name, "test"]),
  ...(["beforeEach", "afterEach", "beforeAll", "afterAll"] as const).map((name): [string, Role] => [
    name,
    name,
  ]),
]);

/** The builder has no `xit`, and so on. */
export const SPELLINGS: Readonly<Record<string, string>> = {
  xdescribe: "describe.skip",
  fdescribe: "describe.only",
  xit: "it.skip",
  xtest: "test.skip",
  fit: "it.only",
};

/** A mention of one of Jest's functions, such as the `it` of `it.skip.each(table)(name, body)`. */
export interface JestCall {
  readonly name: NodePath<Identifier>;
  readonly role: Role;
  readonly modifiers: readonly string[];
  /** `it.each(table)`, or the tagged template. */
  readonly table: NodePath | undefined;
  /** Missing if the function is only passed around. */
  readonly call: NodePath<CallExpression> | undefined;
}

export function readJestCall(name: NodePath<Identifier>): JestCall | undefined {
  const role = ROLES.get(name.node.name);
  if (!role || !(name as NodePath).isReferencedIdentifier()) return undefined;
  const binding = name.scope.getBinding(name.node.name);
  if (binding && !["@jest/globals", "minutest-jest"].includes(moduleOf(binding.path) ?? "")) return undefined;

  const modifiers: string[] = [];
  let callee: NodePath = name;
  while (callee.key === "object" && callee.parentPath) {
    modifiers.push(memberName(callee.parent) ?? "?");
    callee = callee.parentPath;
  }
  const hasTable = modifiers.at(-1) === "each" && (callee.key === "callee" || callee.key === "tag");
  const table = hasTable ? (callee.parentPath ?? undefined) : undefined;
  const { key, parentPath } = table ?? callee;
  const call = key === "callee" && parentPath?.isCallExpression() ? parentPath : undefined;
  return { name, role, modifiers, table, call };
}
