import type { NodePath } from "@babel/traverse";
import type { Step } from "./steps";
import { isWithin } from "./suite";
import { contains, leftmostName, memberName, startOf } from "./syntax";
import type { Use, Variable } from "./variables";

const KEEPS_ITS_ARGUMENT: RegExp =
  /^(push|unshift|add|set|on|once|addListener|addEventListener|subscribe|use)$/;

const roleOf = (step: Step): string => step.units[0].role;

/** After conversion each step has its own copy of a variable. Refuses the tree wherever that would show. */
export function checkAliasing(steps: readonly Step[], variables: readonly Variable[]): void {
  const hooks = steps.filter((step) => roleOf(step) !== "test");
  for (const step of steps) {
    const { tree } = step.block;
    for (const use of step.uses) {
      const { name } = use.variable;
      if (use.closure && outlivesTest(use, variables)) {
        tree.refuse(use.path.node, `"${name}" is used by a function that is kept from one test to the next`);
      }
      const observer = use.writes ? observerOf(use, step, hooks) : undefined;
      if (observer) tree.refuse(use.path.node, `"${name}" is assigned here, but ${observer} reads it`);
    }
  }
}

function observerOf(write: Use, writer: Step, hooks: readonly Step[]): string | undefined {
  const { variable } = write;
  const usesIn = (step: Step): Use[] => step.uses.filter((use) => use.variable === variable);
  if (
    usesIn(writer).some((use) => use.lingers && (use.order < write.order || use.closure || write.closure))
  ) {
    return "a helper that was called earlier";
  }
  const isSetUp = roleOf(writer) === "beforeEach";
  if (isSetUp && write.closure && writer.provides.has(variable))
    return "a later step, maybe before this function has run,";

  for (const other of hooks) {
    if (other === writer) continue;
    const floats = writer.units[0].floats || other.units[0].floats;
    const isAbove = floats || isWithin(writer.block, other.block);
    if (roleOf(other) === "beforeEach") {
      const isEarlier = isSetUp
        ? floats || (isAbove && other.block !== writer.block)
        : isAbove || isWithin(other.block, writer.block);
      if (isEarlier && usesIn(other).some((use) => use.closure || use.lingers))
        return "a function from a beforeEach";
    } else if (isAbove && other.needs.includes(variable)) {
      const isFarther = floats || other.block !== writer.block;
      const comesLater =
        roleOf(writer) === "test" || startOf(other.units[0].call.node) > startOf(writer.units[0].call.node);
      if (isFarther || (!isSetUp && comesLater)) return "an afterEach";
    }
  }
  return undefined;
}

/** Whether the closure is stored, or registered as a listener, on something that the next test also has. */
function outlivesTest({ closure, unit }: Use, variables: readonly Variable[]): boolean {
  const { parent, scope, listKey } = closure as NodePath;
  const isKept =
    parent.type === "CallExpression" &&
    listKey === "arguments" &&
    KEEPS_ITS_ARGUMENT.test(memberName(parent.callee) ?? "");
  const isStored =
    // A beforeEach that sets a member replaces the last test's function, where a test leaves its own behind.
    parent.type === "AssignmentExpression" && (parent.left.type === "Identifier" || unit.role === "test");
  const holder = isKept ? leftmostName(parent.callee) : isStored ? leftmostName(parent.left) : undefined;
  if (holder === undefined) return false;
  const binding = (scope.parent ?? scope).getBinding(holder);
  return (
    !binding ||
    !(contains(unit.fn.node, binding.identifier) || variables.some((each) => each.binding === binding))
  );
}
