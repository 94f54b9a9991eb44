import { traverseFast } from "@babel/types";
import type { Step } from "./steps";
import { isInert } from "./syntax";
import type { Variable } from "./variables";

/** Refuses the tree if a factory's hooks cannot become one function that ends by returning the fixture. */
export function checkFactory({ units, block: { tree } }: Step): void {
  for (const unit of units) {
    const { body } = unit.fn.node;
    const last = body.type === "BlockStatement" ? body.body.at(-1) : undefined;
    unit.fn.traverse({
      Function: (path) => path.skip(),
      ReturnStatement({ node }): void {
        if (node !== last || !node.argument) tree.refuse(node, "a beforeEach returns early");
      },
    });
    for (const other of units) {
      if (other === unit) continue;
      traverseFast(other.fn.node, (node) => {
        if (
          (node.type === "Identifier" || node.type === "JSXIdentifier") &&
          unit.fn.scope.hasOwnBinding(node.name)
        ) {
          tree.refuse(node, `two hooks that must become one factory both use the name "${node.name}"`);
        }
      });
    }
  }
}

/** Why the variable's declaration cannot be removed, if it cannot. */
export function declarationFault({ name, binding }: Variable): string | undefined {
  const declarator = binding.path.node;
  const container = binding.path.parentPath?.parentPath;
  if (declarator.type !== "VariableDeclarator" || declarator.id.type !== "Identifier")
    return `"${name}" is declared in a pattern`;
  if (container?.node !== binding.scope.block && container?.parent !== binding.scope.block) {
    return `"${name}" is exported, or declared in a nested statement`;
  }
  if (name === "then") return 'a fixture with a field named "then" would be taken for a promise';
  return isInert(declarator.init)
    ? undefined
    : `the first value of "${name}" comes from code that may have effects`;
}
