import { parse } from "@babel/parser";
import type { BlockStatement, Node, Program, Statement } from "@babel/types";
import { rearrange, type Mapped, type Range } from "./rearrange";

const HOISTED: readonly string[] = ["mock", "unmock", "deepUnmock", "enableAutomock", "disableAutomock"];
// The compiler's helpers, which the requires and a mock's factory may call.
const PROLOGUE = /^(var __\w+ = \(this && this\.__|const tslib_\d+ = require\()/;
const JEST_GLOBALS = /^(?:const|var) ([\w$]+) = [\w$.(]*require\(["']@jest\/globals["']\)/;
const TEMPORARY_VARIABLE = /^_[a-z]$/;
// This only spares the search most of the tree.
const MAY_MOCK = /[mM]ock\s*\(/;

/** The order of a block's statements after hoisting. */
const RANKS = { prologue: 0, jestGlobals: 1, mock: 2, other: 3 } as const;

/** Moves `jest.mock` and its kin to the top of their blocks, in the blocks where ts-jest does. */
export function hoistMocks(mapped: Mapped): Mapped {
  const { code } = mapped;
  const { program } = parse(code, {
    sourceType: "unambiguous",
    errorRecovery: true,
    attachComment: false,
    allowReturnOutsideFunction: true,
  });
  return rearrange(mapped, new Hoister(code, program).orderRanges(program, [0, code.length]));
}

class Hoister {
  /** The variables that hold the module @jest/globals. */
  readonly #jestModules: readonly string[];

  constructor(
    private readonly code: string,
    program: Program,
  ) {
    this.#jestModules = program.body.flatMap(
      (statement) => JEST_GLOBALS.exec(this.#textOf(statement))?.[1] ?? [],
    );
  }

  /** The ranges that make up `node`, in their new order. */
  orderRanges(node: Node, [start, end]: Range = [node.start ?? 0, node.end ?? 0]): Range[] {
    const isBlock = node.type === "Program" || node.type === "BlockStatement";
    const statements = isBlock ? this.#statementsToSort(node) : undefined;
    const ranges: Range[] = [];
    let at = start;
    if (isBlock && statements) {
      const opening = node.type === "Program" ? (node.interpreter?.end ?? start) : start + 1;
      at = node.directives.at(-1)?.end ?? opening;
      ranges.push([start, at]);
    }
    const pieces = (statements ?? this.#childrenThatMayMock(node)).map((child) => {
      // A statement takes along the comments above it.
      const piece: Range[] = [[at, child.start ?? at], ...this.orderRanges(child)];
      at = child.end ?? at;
      return { piece, rank: statements ? this.#rankOf(child) : 0 };
    });
    return [...ranges, ...pieces.sort((a, b) => a.rank - b.rank).flatMap(({ piece }) => piece), [at, end]];
  }

  /** Undefined if the block stays as it is. Below the top level, ts-jest sorts only a block that declares a variable. */
  #statementsToSort(block: Program | BlockStatement): Statement[] | undefined {
    const statements = block.body.flatMap((statement) => this.#unwrapUsing(statement));
    if (!statements.some((statement) => this.#rankOf(statement) === RANKS.mock)) return undefined;
    return block.type === "Program" || statements.some(declaresVariable) ? statements : undefined;
  }

  /** The compiler puts what follows a `using` inside a `try` of its own. */
  #unwrapUsing(statement: Statement): Statement[] {
    if (statement.type !== "TryStatement" || !statement.finalizer) return [statement];
    if (!this.#textOf(statement.finalizer).includes("__disposeResources(")) return [statement];
    const [first] = statement.block.body;
    // If the first moved, it would take the `try {` along.
    return first && this.#rankOf(first) !== RANKS.other ? [statement] : statement.block.body;
  }

  #rankOf(statement: Node): number {
    const text = this.#textOf(statement);
    if (PROLOGUE.test(text)) return RANKS.prologue;
    if (JEST_GLOBALS.test(text)) return RANKS.jestGlobals;
    const isMock = statement.type === "ExpressionStatement" && this.#isHoistedCall(statement.expression);
    return isMock ? RANKS.mock : RANKS.other;
  }

  #isHoistedCall(node: Node): boolean {
    if (node.type !== "CallExpression" || node.callee.type !== "MemberExpression") return false;
    const { object, property } = node.callee;
    return HOISTED.includes(this.#textOf(property)) && (this.#isJest(object) || this.#isHoistedCall(object));
  }

  #isJest(node: Node): boolean {
    if (node.type !== "MemberExpression") return this.#textOf(node) === "jest";
    return this.#textOf(node.property) === "jest" && this.#jestModules.includes(this.#textOf(node.object));
  }

  #childrenThatMayMock(node: Node): Node[] {
    const isNode = (value: Partial<Node> | null): value is Node => typeof value?.type === "string";
    return (Object.values(node).flat() as (Partial<Node> | null)[])
      .filter(isNode)
      .filter((child) => MAY_MOCK.test(this.#textOf(child)))
      .sort((a, b) => (a.start ?? 0) - (b.start ?? 0));
  }

  #textOf({ start, end }: Node): string {
    return this.code.slice(start ?? 0, end ?? 0);
  }
}

function declaresVariable(statement: Statement): boolean {
  if (statement.type !== "VariableDeclaration") return false;
  return statement.declarations.some(
    ({ id, init }) =>
      id.type === "Identifier" && id.name !== "jest" && (init || !TEMPORARY_VARIABLE.test(id.name)),
  );
}
