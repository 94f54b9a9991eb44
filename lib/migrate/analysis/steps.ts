import type { NodePath } from "@babel/traverse";
import { getBindingIdentifiers, type AssignmentExpression, type ExpressionStatement } from "@babel/types";
import { isWithin, type Block, type Tree, type Unit } from "./suite";
import { endOf, isInert, isMockCall, memberName, startOf } from "./syntax";
import { inDeclaredOrder, type Use, type Variable } from "./variables";

/** An assignment that will become a declaration. */
export interface Definition {
  readonly statement: NodePath;
  readonly assignment: AssignmentExpression;
  readonly variables: readonly Variable[];
  readonly keyword: "const" | "let";
}

/** One callback of the result: a test, a hook, or the factory that a block's first hooks merge into. */
export interface Step {
  readonly units: readonly [Unit, ...Unit[]];
  readonly block: Block;
  readonly isFactory: boolean;
  readonly uses: readonly Use[];
  readonly definitions: Definition[];
  /** What it destructures from the fixture. */
  readonly needs: Variable[];
  /** What a factory puts into the fixture. */
  readonly provides: Set<Variable>;
  /** Statements such as `client = null` in an `afterEach`, which a fresh fixture makes pointless. */
  readonly clears: NodePath<ExpressionStatement>[];
}

export function readSteps(tree: Tree, variables: readonly Variable[]): Step[] {
  const usesByUnit = new Map<Unit, Use[]>(tree.units.map((unit) => [unit, []]));
  for (const use of variables.flatMap(({ uses }) => uses)) usesByUnit.get(use.unit)?.push(use);
  const usesOf = (unit: Unit): Use[] => usesByUnit.get(unit) ?? [];
  const step = (units: Step["units"], isFactory: boolean): Step => ({
    units,
    block: units[0].block,
    isFactory,
    uses: units.flatMap(usesOf).sort((a, b) => a.order - b.order),
    definitions: [],
    needs: [],
    provides: new Set(),
    clears: [],
  });

  const factories = tree.blocks.flatMap((block) => {
    const hooks = tree.units.filter((unit) => unit.block === block && unit.role === "beforeEach");
    const [first, ...rest] = hooks.slice(
      0,
      hooks.findLastIndex((hook) => usesOf(hook).some((use) => use.writes)) + 1,
    );
    return first ? [step([first, ...rest], true)] : [];
  });
  const merged = new Set(factories.flatMap(({ units }) => units));
  const steps = [
    ...factories,
    ...tree.units.filter((unit) => !merged.has(unit)).map((unit) => step([unit], false)),
  ];
  for (const each of steps) resolve(each, factories);
  return steps;
}

/** Decides whether the step declares each variable itself, or gets it from which factory. */
function resolve(step: Step, factories: readonly Step[]): void {
  const firstUses = new Map<Variable, Use>();
  for (const use of step.uses)
    if (!use.closure && !firstUses.has(use.variable)) firstUses.set(use.variable, use);

  for (const variable of inDeclaredOrder(step.uses.map((use) => use.variable))) {
    if (step.definitions.some((definition) => definition.variables.includes(variable))) continue;
    const uses = step.uses.filter((use) => use.variable === variable);
    const clear = step.units[0].role === "afterEach" ? clearAt(uses.at(-1) as Use) : undefined;
    if (clear && !uses.some((use) => use.closure)) step.clears.push(clear);
    if (clear && uses.length === 1) continue;
    const definition = definitionAt(step, firstUses, variable);
    if (definition) {
      step.definitions.push(definition);
      continue;
    }
    const provider = factories.findLast(
      (factory) =>
        factory !== step &&
        isWithin(step.block, factory.block) &&
        factory.uses.some((use) => use.writes && use.variable === variable),
    );
    const reason = `"${variable.name}" may keep its value from one test to the next, as it is not always assigned before this use`;
    if (provider) provider.provides.add(variable);
    else step.block.tree.refuse((uses[0] as Use).path.node, reason);
    step.needs.push(variable);
  }
}

/** The statement of a plain assignment that the unit always makes. */
function statementAt({ path, unit, writes }: Use): NodePath<ExpressionStatement> | undefined {
  const statement = path.parentPath;
  const isPlain =
    writes && path.isAssignmentExpression({ operator: "=" }) && statement?.isExpressionStatement();
  return isPlain && statement.parent === unit.fn.node.body ? statement : undefined;
}

/** `beforeEach(() => (a = make()))`. Jest awaits that value, so it must not be one that is used as a promise. */
function wholeBodyAt({ path, unit, variable }: Use): NodePath | undefined {
  const isBody = unit.role === "beforeEach" && path.node === unit.fn.node.body;
  if (!isBody || !path.isAssignmentExpression({ operator: "=" })) return undefined;
  const isAwaited = ({ path: { parent, parentPath } }: Use): boolean =>
    parent.type === "AwaitExpression" ||
    parent.type === "ReturnStatement" ||
    [parent, parentPath?.parent].some(
      (node) => node && /^(then|catch|resolves|rejects)$/.test(memberName(node) ?? ""),
    );
  const isRead = variable.uses.some(({ writes }) => !writes);
  return isRead && !variable.uses.some(isAwaited) ? path : undefined;
}

function clearAt(use: Use): NodePath<ExpressionStatement> | undefined {
  const statement = statementAt(use);
  const { left, right } = use.path.node as AssignmentExpression;
  return statement && left.type === "Identifier" && isInert(right) ? statement : undefined;
}

function definitionAt(
  step: Step,
  firstUses: ReadonlyMap<Variable, Use>,
  variable: Variable,
): Definition | undefined {
  const first = firstUses.get(variable);
  const statement = first && (statementAt(first) ?? wholeBodyAt(first));
  if (!statement) return undefined;
  const assignment = first.path.node as AssignmentExpression;
  const variables = [...firstUses.values()]
    .filter((use) => use.path === first.path)
    .map((use) => use.variable);
  if (!isPatternOfNames(assignment.left)) return undefined;
  if (Object.keys(getBindingIdentifiers(assignment.left)).length !== variables.length) return undefined;

  const others = step.uses.filter((use) => variables.includes(use.variable) && use.path !== first.path);
  // A closure made earlier is harmless only if nothing can have called it yet.
  const early = others.find((use) => use.order < first.order)?.order ?? Infinity;
  const mayHaveRun = step.units.some(
    ({ fn }) => startOf(fn.node) < first.order && early < first.order && runsCode(fn, early, first.order),
  );
  if (mayHaveRun) return undefined;
  const isReassigned = others.some(
    (use) => use.writes && !step.clears.includes(use.path.parentPath as never),
  );
  return { statement, assignment, variables, keyword: isReassigned ? "let" : "const" };
}

function isPatternOfNames(node: AssignmentExpression["left"] | { type: string } | null): boolean {
  const pattern = node as AssignmentExpression["left"] | null;
  if (pattern?.type === "ArrayPattern") return pattern.elements.every(isPatternOfNames);
  if (pattern?.type !== "ObjectPattern") return pattern === null || pattern.type === "Identifier";
  return pattern.properties.every(
    (property) => property.type === "ObjectProperty" && isPatternOfNames(property.value),
  );
}

/** Whether a call, a `new` or an `await` of `fn`'s own finishes between two positions. */
function runsCode(fn: NodePath, from: number, to: number): boolean {
  let found = false;
  fn.traverse({
    Function: (path) => path.skip(),
    enter({ node }): void {
      const runs = /^(Call|OptionalCall|New|Await|TaggedTemplate)Expression$/.test(node.type);
      const isHarmless = node.type === "CallExpression" && isMockCall(node.callee);
      found ||= runs && !isHarmless && endOf(node) > from && endOf(node) <= to;
    },
  });
  return found;
}
