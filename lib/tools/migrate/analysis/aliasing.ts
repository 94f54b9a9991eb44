import type { Binding, NodePath } from "@babel/traverse";
import type { Step } from "../suite/steps";
import { isWithin, type Block } from "../suite/suite";
import type { Use, Variable } from "../suite/variables";
import { contains, leftmostName, memberName, startOf } from "../syntax/nodes";

const KEEPS_ITS_ARGUMENT = /^(push|unshift|add|set|on|once|addListener|addEventListener|subscribe|use)$/;

const roleOf = (step: Step): string => step.units[0].role;

/** After conversion each step has its own copy of a variable. Keeps the variable wherever that would show. */
export function checkAliasing(steps: readonly Step[], moving: ReadonlyMap<Binding, Variable>): void {
  const hooks = steps.filter((step) => roleOf(step) !== "test");
  const inHelpers = hooks.filter((hook) => hook.units[0].isInHelper);
  const byBlock = new Map<Block, Step[]>();
  for (const hook of hooks) byBlock.set(hook.block, [...(byBlock.get(hook.block) ?? []), hook]);
  const above = (block: Block | undefined): Step[] =>
    block ? [...(byBlock.get(block) ?? []), ...above(block.parent)] : inHelpers;
  for (const step of steps) {
    // An afterEach also follows the hooks of the blocks below it.
    const mayMeetAny = step.units[0].isInHelper || (roleOf(step) === "afterEach" && step.block.hasBlocks);
    for (const use of step.uses) {
      const { variable, path } = use;
      if (use.closure && outlivesTest(use, moving))
        variable.keep(path.node, "is used by a function that is kept from one test to the next");
      const observer = use.writes ? observerOf(use, step, mayMeetAny ? hooks : above(step.block)) : undefined;
      if (observer) variable.keep(path.node, `is assigned here, but ${observer} reads it`);
    }
  }
}

/** Who would have seen this write, and no longer will. */
function observerOf(write: Use, writer: Step, hooks: readonly Step[]): string | undefined {
  const { variable } = write;
  const usesIn = (step: Step): Use[] => step.uses.filter((use) => use.variable === variable);
  const mayPrecede = (use: Use): boolean => use.order < write.order || Boolean(use.closure ?? write.closure);
  if (usesIn(writer).some((use) => use.mayRunLater && mayPrecede(use)))
    return "a helper that was called earlier";
  if (write.closure && writer.provides.has(variable)) return "a later step, which would get a copy,";

  const others = hooks.filter((hook) => hook !== writer);
  const captures = (hook: Step): boolean => usesIn(hook).some((use) => use.closure || use.mayRunLater);
  if (others.some((hook) => setsUpBefore(hook, writer) && captures(hook)))
    return "a function from a beforeEach";
  return others.some((hook) => missesWrite(hook, writer) && hook.needs.includes(variable))
    ? "an afterEach"
    : undefined;
}

/** A step that a function declares may end up under any block. */
function eitherFloats(a: Step, b: Step): boolean {
  return a.units[0].isInHelper || b.units[0].isInHelper;
}

function setsUpBefore(hook: Step, writer: Step): boolean {
  if (roleOf(hook) !== "beforeEach") return false;
  if (eitherFloats(hook, writer)) return true;
  if (roleOf(writer) === "beforeEach") return isWithin(writer.block.parent, hook.block);
  return (
    isWithin(writer.block, hook.block) ||
    (roleOf(writer) === "afterEach" && isWithin(hook.block, writer.block))
  );
}

/** Whether `hook` tears down after `writer`, with a fixture that lacks what that assigned. */
function missesWrite(hook: Step, writer: Step): boolean {
  if (roleOf(hook) !== "afterEach") return false;
  if (eitherFloats(hook, writer) || isWithin(writer.block.parent, hook.block)) return true;
  if (hook.block !== writer.block || roleOf(writer) === "beforeEach") return false;
  return roleOf(writer) === "test" || startOf(hook.units[0].call.node) > startOf(writer.units[0].call.node);
}

/** Whether the closure is stored, or registered as a listener, on something that the next test also has. */
function outlivesTest({ closure, unit }: Use, moving: ReadonlyMap<Binding, Variable>): boolean {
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
  return !binding || !(contains(unit.fn.node, binding.identifier) || moving.has(binding));
}
