import { checkAliasing } from "./aliasing";
import { typeOf } from "./declared-types";
import { checkJestUsage } from "./jest-usage";
import { localTypesOf } from "./local-types";
import { checkOutsideCode } from "./outside-code";
import { isTypeScript } from "./parse";
import { checkFactory, declarationFault } from "./rewritable";
import { readSteps, type Step } from "./steps";
import { isWithin, treeAt, type Block, type Suite, type Tree } from "./suite";
import { lineOf } from "./syntax";
import { checkUnawaitedWork } from "./unawaited-work";
import { findVariables, inDeclaredOrder, type Helper, type Variable } from "./variables";

export interface LeftAlone {
  readonly line: number;
  readonly reason: string;
}

/** What can be converted safely, and why the rest cannot. */
export interface Plan {
  readonly trees: ReadonlyMap<Tree, readonly Step[]>;
  readonly variables: readonly Variable[];
  readonly helpers: readonly Helper[];
  readonly leftAlone: readonly LeftAlone[];
}

/** The fields of the fixture in `block`. An inner variable hides an outer one of the same name. */
export function fieldsAt(block: Block | undefined, steps: readonly Step[]): Variable[] {
  const factories = steps.filter((step) => step.isFactory && isWithin(block, step.block));
  return [
    ...new Map(
      factories.flatMap(({ provides }) => inDeclaredOrder(provides)).map((each) => [each.name, each]),
    ).values(),
  ];
}

export function planConversion(suite: Suite, source: string, fileName: string): Plan {
  const { variables, helpers } = findVariables(suite);
  const users = new Map(variables.map((variable) => [variable, treesUsing(suite, variable)]));
  const trees = new Map<Tree, readonly Step[]>();
  const variablesOf = new Map<Tree, Variable[]>(suite.trees.map((tree) => [tree, []]));
  for (const [variable, using] of users) for (const tree of using) variablesOf.get(tree)?.push(variable);
  for (const [tree, own] of variablesOf) {
    if (own.length === 0) continue;
    for (const variable of own) {
      for (const { node, reason } of variable.strays) tree.refuse(node, reason);
      const fault = declarationFault(variable);
      if (fault) tree.refuse(variable.binding.identifier, fault);
    }
    checkJestUsage(suite, tree);
    checkUnawaitedWork(suite, tree);
    checkOutsideCode(suite, tree, fileName, [tree.root.fn.node]);
    const steps = readSteps(tree, own);
    steps.filter(({ isFactory }) => isFactory).forEach(checkFactory);
    checkAliasing(steps, own);
    checkNames(tree, own);
    if (isTypeScript(fileName)) checkTypes(tree, own, steps, source);
    trees.set(tree, steps);
  }
  refuseTogether(users);

  const leftAlone = [...trees.keys()].flatMap(({ root, reason }) =>
    reason ? [{ line: lineOf(root.call.node), reason }] : [],
  );
  const outside = variables.find(
    (variable) => users.get(variable)?.length === 0 && variable.strays.length > 0,
  );
  if (outside?.strays[0])
    leftAlone.push({ line: lineOf(outside.binding.identifier), reason: outside.strays[0].reason });
  const isConverted = (variable: Variable): boolean =>
    users.get(variable)?.some(({ reason }) => !reason) ?? false;
  return {
    trees: new Map([...trees].filter(([{ reason }]) => !reason)),
    variables: variables.filter(isConverted),
    helpers: helpers.filter((helper) => [...helper.variables.keys()].some(isConverted)),
    leftAlone,
  };
}

function treesUsing(suite: Suite, { binding, uses, strays }: Variable): Tree[] {
  const elsewhere = [binding.identifier, ...strays.map(({ node }) => node)].flatMap(
    (node) => treeAt(suite, node) ?? [],
  );
  return [...new Set([...uses.map(({ unit }) => unit.tree), ...elsewhere])];
}

/** A variable's declaration goes only if every tree that uses it is converted. */
function refuseTogether(users: ReadonlyMap<Variable, readonly Tree[]>): void {
  for (let changed = true; changed;) {
    changed = false;
    for (const [{ name }, trees] of users) {
      const refused = trees.find(({ reason }) => reason);
      for (const tree of trees) {
        if (!refused || tree.reason) continue;
        tree.refuse(refused.root.call.node, `it shares "${name}" with a describe that is left alone`);
        changed = true;
      }
    }
  }
}

function checkNames(tree: Tree, variables: readonly Variable[]): void {
  if (!tree.units.some(({ floats }) => floats)) return;
  const hides = (inner: Variable, outer: Variable): boolean =>
    inner.binding.scope.parent?.getBinding(inner.name) === outer.binding;
  const twin = variables.find((variable) => variables.some((other) => hides(variable, other)));
  if (twin)
    tree.refuse(
      twin.binding.identifier,
      `two variables are named "${twin.name}", and a function declares tests`,
    );
}

function checkTypes(
  tree: Tree,
  variables: readonly Variable[],
  steps: readonly Step[],
  source: string,
): void {
  for (const variable of variables) {
    if (!typeOf(variable, source))
      tree.refuse(variable.binding.identifier, `"${variable.name}" needs a declared type`);
  }
  for (const { block, provides } of steps) {
    if (block.table && provides.size > 0)
      tree.refuse(block.call.node, "a describe.each has typed variables of its own");
    const { stuck } = localTypesOf(block, provides, source);
    if (stuck)
      tree.refuse(
        stuck,
        `a variable's type needs "${stuck.name}", which cannot be moved out of the describe`,
      );
  }
}
