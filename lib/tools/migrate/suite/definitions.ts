import type { NodePath } from "@babel/traverse";
import {
  getBindingIdentifiers,
  type AssignmentExpression,
  type ExpressionStatement,
  type Node,
} from "@babel/types";
import {
  contains,
  endOf,
  hasNode,
  isInert,
  isMockCall,
  leftmost,
  memberName,
  startOf,
} from "../syntax/nodes";
import { runsAtOnce } from "../syntax/wrappers";
import { takesDone } from "./jest-usage";
import type { Unit } from "./suite";
import type { Use, Variable } from "./variables";

/** The callbacks that make up one step, and what they do with variables. */
export interface StepCode {
  readonly units: readonly [Unit, ...Unit[]];
  readonly isFactory: boolean;
  readonly uses: readonly Use[];
  /** Statements such as `client = null` in an `afterEach`, which a fresh fixture makes pointless. */
  readonly clears: NodePath<ExpressionStatement>[];
}

/** An assignment that will become a declaration. */
export interface Definition {
  readonly statement: NodePath;
  readonly assignment: AssignmentExpression;
  readonly variables: readonly Variable[];
  readonly keyword: "const" | "let";
  /** Those that the step itself does not go on to read. */
  readonly unread: readonly Variable[];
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

export function clearAt(use: Use): NodePath<ExpressionStatement> | undefined {
  const statement = statementAt(use);
  const { left, right } = use.path.node as AssignmentExpression;
  return statement && left.type === "Identifier" && isInert(right) ? statement : undefined;
}

export function definitionAt(step: StepCode, variable: Variable): Definition | undefined {
  const firstUseOf = (wanted: Variable): Use | undefined =>
    step.uses.find((use) => use.variable === wanted && !use.closure);
  const first = firstUseOf(variable);
  const statement = first && (statementAt(first) ?? wholeBodyAt(first));
  // A factory's return would be outside the function that takes done.
  if (!statement || (step.isFactory && takesDone(first.unit))) return undefined;
  const assignment = first.path.node as AssignmentExpression;
  const variables = step.uses
    .filter((use) => use.path === first.path && use === firstUseOf(use.variable))
    .map((use) => use.variable);
  if (!isPatternOfNames(assignment.left)) return undefined;
  if (Object.keys(getBindingIdentifiers(assignment.left)).length !== variables.length) return undefined;

  const others = step.uses.filter((use) => variables.includes(use.variable) && use.path !== first.path);
  if (closureMayHaveRun(step, others, first)) return undefined;
  const unread = variables.filter((each) => !others.some((use) => use.variable === each && !use.writes));
  const isReassigned = others.some(
    (use) => use.writes && !step.clears.includes(use.path.parentPath as never),
  );
  return { statement, assignment, variables, keyword: isReassigned ? "let" : "const", unread };
}

/** Whether a test's definition can do without declaring what it never reads, which a strict project would reject. */
export function canDropUnread({
  assignment: { left, right },
  statement,
  variables,
  unread,
  keyword,
}: Definition): boolean {
  if (keyword === "let") return false;
  if (left.type === "ObjectPattern")
    return (
      unread.length < variables.length &&
      left.properties.length === variables.length &&
      left.properties.every((each) => "value" in each && each.value.type === "Identifier")
    );
  const standsAlone =
    /^(Call|Await|New)Expression$/.test(right.type) &&
    !right.extra?.parenthesized &&
    leftmost(right).type !== "FunctionExpression";
  return (
    left.type === "Identifier" && startOf(statement.node) === startOf(left) && (isInert(right) || standsAlone)
  );
}

/** Whether the step assigns a variable on every way through it, before any of these uses can read it. */
export function isSurelyAssigned(step: StepCode, uses: readonly Use[]): boolean {
  const first = uses.find((use) => !use.closure);
  const body = first?.unit.fn.node.body;
  if (!first || !body || (!step.isFactory && body.type !== "BlockStatement")) return false;
  return assignsFirst(body, uses) && !closureMayHaveRun(step, uses, first);
}

function assignsFirst(region: Node, uses: readonly Use[]): boolean {
  const first = uses.find((use) => !use.closure && contains(region, use.path.node));
  if (!first?.writes || !first.path.isAssignmentExpression({ operator: "=" })) return false;
  for (let path: NodePath = first.path; path.node !== region; path = path.parentPath as NodePath) {
    const { parent, key } = path;
    const isSure =
      parent.type === "IfStatement" && key === "consequent"
        ? parent.alternate && assignsFirst(parent.alternate, uses)
        : alwaysRuns(path);
    if (!isSure) return false;
  }
  return true;
}

/** Whether `path` runs whenever its parent runs to the end. */
function alwaysRuns(path: NodePath): boolean {
  const { parent, parentPath } = path;
  if (parent.type === "TryStatement") return !parent.handler && path.key === "block";
  if (parent.type === "AssignmentExpression") return parent.operator === "=" && path.key === "right";
  if (parentPath?.isFunction()) return runsAtOnce(parentPath) && !hasNode(parent, "ReturnStatement");
  return /^(ExpressionStatement|BlockStatement|AwaitExpression|CallExpression|ReturnStatement|VariableDeclarat)/.test(
    parent.type,
  );
}

/** A closure made before the first assignment is harmless only if nothing can have called it yet. */
function closureMayHaveRun(step: StepCode, uses: readonly Use[], first: Use): boolean {
  const early = uses.find((use) => use.order < first.order)?.order;
  return (
    early !== undefined &&
    step.units.some(({ fn }) => startOf(fn.node) < first.order && runsCode(fn, early, first.order))
  );
}

function isPatternOfNames(node: AssignmentExpression["left"] | { type: string } | null): boolean {
  const pattern = node as AssignmentExpression["left"] | null;
  if (pattern?.type === "ArrayPattern") return pattern.elements.every(isPatternOfNames);
  if (pattern?.type !== "ObjectPattern") return pattern === null || pattern.type === "Identifier";
  return pattern.properties.every((property) =>
    isPatternOfNames(property.type === "RestElement" ? property.argument : property.value),
  );
}

/** Whether a call, a `new` or an `await` of `fn`'s own finishes between two positions. */
function runsCode(fn: NodePath, from: number, to: number): boolean {
  let found = false;
  fn.traverse({
    Function: (path) => {
      if (!runsAtOnce(path)) path.skip();
    },
    enter({ node }): void {
      const runs = /^(Call|OptionalCall|New|Await|TaggedTemplate)Expression$/.test(node.type);
      const isHarmless = node.type === "CallExpression" && isMockCall(node.callee);
      found ||= runs && !isHarmless && endOf(node) > from && endOf(node) <= to;
    },
  });
  return found;
}
