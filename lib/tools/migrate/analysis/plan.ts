import { checkJestUsage, takesDone } from "../suite/jest-usage";
import { checkOutsideCode } from "../suite/outside-code";
import { Steps } from "../suite/steps";
import { treeAt, type Suite, type Tree } from "../suite/suite";
import { findOtherVariables, findVariables, type Helper, type Use, type Variable } from "../suite/variables";
import { lineOf } from "../syntax/nodes";
import { isTypeScript } from "../syntax/parse";
import { checkAliasing } from "./aliasing";
import { typeOf } from "./declared-types";
import { localTypesOf } from "./local-types";
import { checkFactory, declarationFault } from "./rewritable";
import { checkTestResults } from "./test-results";
import { checkUnawaitedWork } from "./unawaited-work";

export interface Note {
  readonly line: number;
  readonly reason: string;
}

/** What can be converted safely, and why the rest cannot. */
export interface ConversionPlan {
  readonly trees: ReadonlyMap<Tree, Steps>;
  readonly variables: readonly Variable[];
  readonly helpers: readonly Helper[];
  /** The describes that are not converted at all. */
  readonly leftAlone: readonly Note[];
  /** The variables that stay as they are, for a reason of their own. */
  readonly stayed: readonly Note[];
}

export function planConversion(suite: Suite, source: string, fileName: string): ConversionPlan {
  const { variables, helpers } = findVariables(suite);
  const users = new Map(variables.map((variable) => [variable, treesUsing(suite, variable)]));
  const candidates = new Set([...users.values()].flat());
  for (const tree of candidates) {
    checkJestUsage(suite, tree);
    checkTestResults(suite, tree);
    checkUnawaitedWork(suite, tree);
    checkOutsideCode(suite, tree, fileName);
  }
  for (const [variable, trees] of users) {
    const { identifier } = variable.binding;
    const fault =
      declarationFault(variable) ??
      (isTypeScript(fileName) && !typeOf(variable, source) && "needs a declared type");
    if (fault) variable.keep(identifier, fault);
    const refused = trees.find(({ reason }) => reason);
    if (refused) variable.keep(refused.root.call.node, "is also used by a describe that is left alone");
  }

  // A variable that stays changes which hooks merge, and what a closure can be kept in. That may make others stay.
  let moving = variables;
  let trees: Map<Tree, Steps>;
  do {
    moving = moving.filter(({ reason }) => !reason);
    trees = planTrees(moving, source, fileName);
    if (!moving.some(({ reason }) => reason)) refuseLittleGain(users);
  } while (moving.some(({ reason }) => reason));

  const isInRefusedTree = (variable: Variable): boolean =>
    users.get(variable)?.length !== 0 && !users.get(variable)?.some(({ reason }) => !reason);
  return {
    trees,
    variables: moving,
    helpers: helpers.filter((helper) => [...helper.variables.keys()].some(({ reason }) => !reason)),
    leftAlone: suite.trees.flatMap(({ root, reason }) =>
      reason && candidates.has(root.tree) ? [{ line: lineOf(root.call.node), reason }] : [],
    ),
    stayed: variables.flatMap((variable) =>
      variable.reason && !isInRefusedTree(variable)
        ? [{ line: lineOf(variable.binding.identifier), reason: variable.reason }]
        : [],
    ),
  };
}

/** The variables that were never candidates, and that a reader still finds among the converted tests. */
export function otherVariablesOf(suite: Suite, leftAlone: readonly Note[]): Note[] {
  return findOtherVariables(suite).flatMap(({ binding: { identifier }, reason = "" }) => {
    const tree = treeAt(suite, identifier);
    const isExplained = tree && leftAlone.some(({ line }) => line === lineOf(tree.root.call.node));
    return isExplained ? [] : [{ line: lineOf(identifier), reason }];
  });
}

/** A helper for `done` is a poor exchange for some of a tree's variables. */
function refuseLittleGain(users: ReadonlyMap<Variable, readonly Tree[]>): void {
  for (const [{ name, reason }, trees] of users) {
    for (const tree of reason ? trees : []) {
      const unit = tree.units.find(takesDone);
      if (unit)
        tree.refuse(unit.fn.node, `"${name}" has to stay a let, and the rest is not worth a helper for done`);
    }
  }
  for (const [variable, trees] of users) {
    const refused = trees.find(({ reason }) => reason);
    if (refused) variable.keep(refused.root.call.node, "is also used by a describe that is left alone");
  }
}

function planTrees(variables: readonly Variable[], source: string, fileName: string): Map<Tree, Steps> {
  const usesByTree = new Map<Tree, Use[]>();
  for (const use of variables.flatMap(({ uses }) => uses)) {
    const { tree } = use.unit;
    (usesByTree.get(tree) ?? usesByTree.set(tree, []).get(tree))?.push(use);
  }
  const moving = new Map(variables.map((variable) => [variable.binding, variable]));
  const trees = new Map<Tree, Steps>();
  for (const [tree, uses] of usesByTree) {
    const steps = new Steps(tree, uses);
    for (const factory of steps.factories.values()) {
      checkFactory(factory, steps);
      if (!isTypeScript(fileName)) continue;
      for (const field of factory.provides) {
        const { stuck } = localTypesOf(factory.block, [field], source, moving);
        if (stuck)
          field.keep(
            stuck,
            `has a type that needs "${stuck.name}", which cannot be moved out of the describe`,
          );
      }
    }
    checkAliasing(steps.all, moving);
    for (const [variable, node] of steps.deadWrites)
      variable.keep(node, "is assigned here, but not read afterwards");
    if (tree.units.some(({ isInHelper }) => isInHelper))
      checkSameNames(new Set(uses.map(({ variable }) => variable)));
    trees.set(tree, steps);
  }
  return trees;
}

function treesUsing(suite: Suite, { binding, uses, uncaught }: Variable): Tree[] {
  const elsewhere = [binding.identifier, ...uncaught].flatMap((node) => treeAt(suite, node) ?? []);
  return [...new Set([...uses.map(({ unit }) => unit.tree), ...elsewhere])];
}

/** A test that a function declares may end up under a block whose fixture has another variable of that name. */
function checkSameNames(variables: ReadonlySet<Variable>): void {
  const inHelpers = new Map<string, Set<Variable>>();
  for (const variable of variables) {
    if (variable.uses.some(({ unit }) => unit.isInHelper))
      inHelpers.set(variable.name, (inHelpers.get(variable.name) ?? new Set<Variable>()).add(variable));
  }
  for (const variable of variables) {
    const sameNamed = inHelpers.get(variable.name);
    if (sameNamed && sameNamed.size > Number(sameNamed.has(variable))) {
      variable.keep(
        variable.binding.identifier,
        "has the name of another variable, which is used by a test that a function declares",
      );
    }
  }
}
