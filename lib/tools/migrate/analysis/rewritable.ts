import { traverseFast, type Node } from "@babel/types";
import { mayWait } from "../suite/jest-usage";
import type { Step, Steps } from "../suite/steps";
import type { Unit } from "../suite/suite";
import type { Variable } from "../suite/variables";
import { isInert } from "../syntax/nodes";
import { needsZone } from "../syntax/wrappers";
import { returnsIn } from "./test-results";

/** Keeps a factory's variables if its hooks cannot become one function that ends by returning the fixture. */
export function checkFactory(factory: Step, steps: Steps): void {
  const { units, block, uses, provides } = factory;
  const keep = (node: Node, cause: string, among: readonly Unit[]): void => {
    for (const use of uses)
      if (use.writes && among.includes(use.unit)) use.variable.keep(node, `is assigned ${cause}`);
  };
  for (const [index, unit] of units.entries()) {
    const early = earlyReturnIn(unit);
    if (early) keep(early, "by or after a beforeEach that returns early", units.slice(index));
    for (const earlier of units.slice(0, index)) {
      const clash = clashBetween(unit, earlier) ?? clashBetween(earlier, unit);
      if (clash)
        keep(
          clash,
          `in one of two hooks that would become one factory, and both use the name "${clash.name}"`,
          units.slice(index),
        );
    }
  }
  const waiting = units.slice(0, -1).findIndex((unit) => block.tree.settles || mayWait(unit));
  if (waiting >= 0 && block.tree.units.some(({ fn }) => needsZone(fn)))
    keep(
      (units[waiting] as Unit).call.node,
      "after an async beforeEach, and as one factory the two would leave the zone that fakeAsync and waitForAsync need",
      units.slice(waiting + 1),
    );
  const timeouts = units.flatMap(({ call }) => call.node.arguments[1] ?? []);
  if (timeouts[1])
    keep(
      timeouts[1],
      "in one of two hooks that would become one factory, and each has a timeout",
      units.slice(1),
    );
  // It cannot pass on a fixture that it may or may not find above it.
  if (
    block.isInHelper &&
    provides.size > 0 &&
    steps.fieldsAt(block.parent).length === 0 &&
    steps.factories.size > 1
  ) {
    keep(block.call.node, "in a describe that a function declares", units);
  }
}

function earlyReturnIn({ fn }: Unit): Node | undefined {
  const { body } = fn.node;
  const last = body.type === "BlockStatement" ? body.body.at(-1) : undefined;
  return returnsIn(body).find((node) => node !== last || !node.argument);
}

/** A name in `user` that `declarer` declares. */
function clashBetween(declarer: Unit, user: Unit): (Node & { name: string }) | undefined {
  let clash: (Node & { name: string }) | undefined;
  traverseFast(user.fn.node, (node) => {
    const binding =
      (node.type === "Identifier" || node.type === "JSXIdentifier") &&
      declarer.fn.scope.getOwnBinding(node.name);
    if (binding && binding.kind !== "param") clash ??= node;
  });
  return clash;
}

/** Why the variable's declaration cannot be removed, if it cannot. */
export function declarationFault({ name, binding }: Variable): string | undefined {
  const declarator = binding.path.node;
  const container = binding.path.parentPath?.parentPath;
  if (declarator.type !== "VariableDeclarator" || declarator.id.type !== "Identifier")
    return "is declared in a pattern";
  if (container?.node !== binding.scope.block && container?.parent !== binding.scope.block) {
    return "is exported, or declared in a nested statement";
  }
  if (name === "then") return "would make the fixture look like a promise";
  return isInert(declarator.init) ? undefined : "gets its first value from code that may have effects";
}
