import { getBindingIdentifiers, traverseFast, type Node, type Statement } from "@babel/types";
import { outsideCalls } from "../suite/outside-code";
import type { Step } from "../suite/steps";
import { within, type Block, type Suite } from "../suite/suite";
import type { Variable } from "../suite/variables";
import { isInert, keyOf, namesIn, startOf } from "../syntax/nodes";
import { typeNodeOf } from "./declared-types";

export function namesDeclaredBy(statement: Node): string[] {
  if (statement.type === "VariableDeclaration") return Object.keys(getBindingIdentifiers(statement));
  return "id" in statement && statement.id ? [keyOf(statement.id) ?? ""] : [];
}

/**
 * A factory that is an argument of its `describe` cannot see into the block.
 * Returns the block's declarations that must go ahead of it, or undefined if that could change anything.
 */
export function declarationsNeededBy(
  { block, units }: Step,
  suite: Suite,
  moving: ReadonlyMap<string, Variable>,
  fileName: string,
): Statement[] | undefined {
  const { body } = block.fn.node;
  const statements = body.type === "BlockStatement" ? body.body : [];
  const needed = new Set<Statement>();
  const code: (Node | undefined)[] = units.flatMap(({ call }) => call.node.arguments);
  const seen = new Set<string>();
  for (const part of code) {
    for (const { name } of namesIn(part)) {
      if (seen.has(name)) continue;
      seen.add(name);
      const variable = moving.get(name);
      const declarations = variable ? [] : statements.filter((each) => namesDeclaredBy(each).includes(name));
      if (variable) code.push(typeNodeOf(variable));
      else if (declarations.length === 0 && block.fn.scope.hasOwnBinding(name)) return undefined;
      for (const declaration of declarations) needed.add(declaration);
      code.push(...declarations);
    }
  }
  const usesBlocksThis =
    !block.fn.isArrowFunctionExpression() &&
    code.some((part) => part && within(suite.dynamics, part).length > 0);
  const isPlain = (statement: Statement): boolean =>
    within(suite.mentionNames, statement).length === 0 &&
    outsideCalls(suite, block.tree.root.call.node, fileName, [statement]).length === 0;
  if (usesBlocksThis || ![...needed].every(isPlain) || overtakesCode(suite, block, statements, needed))
    return undefined;
  return statements.filter((each) => needed.has(each));
}

/** Whether a declaration that runs code, or reads a variable, would now do so before code that it followed. */
function overtakesCode(
  suite: Suite,
  block: Block,
  statements: readonly Statement[],
  needed: ReadonlySet<Statement>,
): boolean {
  const last = statements.findLast((each) => needed.has(each) && !isConstant(each));
  if (!last) return false;
  return statements.some((statement) => {
    if (needed.has(statement) || onlyDeclares(statement)) return false;
    const call = statement.type === "ExpressionStatement" ? statement.expression : statement;
    if (block.units.some((unit) => unit.call.node === call)) return false;
    // The compiler hoists a mock to the top of its block.
    return startOf(statement) < startOf(last) || (!suite.jestCalls.has(call) && mocksModule(statement));
  });
}

function onlyDeclares(statement: Statement): boolean {
  if (statement.type !== "VariableDeclaration") return /^(FunctionDeclaration|TS)/.test(statement.type);
  return statement.declarations.every(({ init }) => isInert(init) || /Function/.test(init?.type ?? ""));
}

/** Whether it comes out the same whenever it runs. */
function isConstant(statement: Statement): boolean {
  if (statement.type !== "VariableDeclaration") return onlyDeclares(statement);
  return statement.declarations.every(
    ({ init }) =>
      /Function/.test(init?.type ?? "") || (isInert(init) && namesIn(init ?? undefined).length === 0),
  );
}

function mocksModule(statement: Statement): boolean {
  let mocks = false;
  traverseFast(statement, (node) => {
    mocks ||= node.type === "Identifier" && /^(un)?mock$/.test(node.name);
  });
  return mocks;
}
