import { parse } from "@babel/parser";
import type { Node, Statement } from "@babel/types";
import { rearrange, type Mapped, type Range } from "./rearrange";

const HOISTED: readonly string[] = ["mock", "unmock", "deepUnmock", "enableAutomock", "disableAutomock"];
// The compiler's helpers, which the requires and a mock's factory may call.
const PROLOGUE: RegExp = /^(var __\w+ = \(this && this\.__|const tslib_\d+ = require\()/;
const JEST_GLOBALS: RegExp = /^(?:const|var) ([\w$]+) = [\w$.(]*require\(["']@jest\/globals["']\)/;

/** Moves `jest.mock` and its kin to the top of their blocks, so that they come before the requires. */
export function hoistMocks(mapped: Mapped): Mapped {
  const { code } = mapped;
  const { program } = parse(code, {
    sourceType: "unambiguous",
    errorRecovery: true,
    attachComment: false,
    allowReturnOutsideFunction: true,
  });
  const textOf = ({ start, end }: Node): string => code.slice(start ?? 0, end ?? 0);
  const namespaces = program.body
    .map((statement) => JEST_GLOBALS.exec(textOf(statement))?.[1])
    .filter(Boolean);

  const isJest = (node: Node): boolean =>
    node.type === "Identifier"
      ? node.name === "jest"
      : node.type === "MemberExpression" &&
        textOf(node.property) === "jest" &&
        namespaces.includes(textOf(node.object));
  const isHoistedCall = (node: Node): boolean => {
    if (node.type !== "CallExpression" || node.callee.type !== "MemberExpression") return false;
    const { object, property } = node.callee;
    return HOISTED.includes(textOf(property)) && (isJest(object) || isHoistedCall(object));
  };
  const isHoisted = (statement: Statement): boolean =>
    statement.type === "ExpressionStatement" && isHoistedCall(statement.expression);
  const rankOf = (statement: Statement): number => {
    const text = textOf(statement);
    return PROLOGUE.test(text) ? 0 : JEST_GLOBALS.test(text) ? 1 : isHoisted(statement) ? 2 : 3;
  };

  /** The compiler puts what follows a `using` inside a `try` of its own. */
  const unwrapped = (statement: Statement): Statement[] =>
    statement.type === "TryStatement" &&
    statement.finalizer &&
    /__disposeResources\(/.test(textOf(statement.finalizer)) &&
    !isHoistedFirst(statement.block.body)
      ? statement.block.body
      : [statement];
  // The first would take the `try {` along.
  const isHoistedFirst = ([first]: readonly Statement[]): boolean => first !== undefined && rankOf(first) < 3;

  /** The ranges that make up `node`, in their new order. */
  const rangesOf = (node: Node, [start, end]: Range = [node.start ?? 0, node.end ?? 0]): Range[] => {
    const parts = childrenOf(node);
    const statements =
      node.type === "Program" || node.type === "BlockStatement" ? node.body.flatMap(unwrapped) : [];
    const isBlock = (node.type === "Program" || node.type === "BlockStatement") && statements.some(isHoisted);
    const places = isBlock ? statements : parts;
    const ranges: Range[] = [];
    let at = start;
    if (isBlock) {
      // A statement takes along the comments above it.
      at =
        node.directives.at(-1)?.end ??
        (node.type === "Program" ? (node.interpreter?.end ?? start) : start + 1);
      ranges.push([start, at]);
    }
    const pieces = places.map((place) => {
      const piece: Range[] = [[at, place.start ?? at], ...rangesOf(place)];
      at = place.end ?? at;
      return { piece, rank: isBlock ? rankOf(place as Statement) : 0 };
    });
    return [...ranges, ...pieces.sort((a, b) => a.rank - b.rank).flatMap(({ piece }) => piece), [at, end]];
  };
  const mayHold = (node: Node): boolean => /[mM]ock\s*\(/.test(textOf(node));
  const childrenOf = (node: Node): Node[] =>
    Object.values(node)
      .flat()
      .filter(
        (value: Partial<Node> | null): value is Node =>
          typeof value?.type === "string" && mayHold(value as Node),
      )
      .sort((a, b) => (a.start ?? 0) - (b.start ?? 0));

  return rearrange(mapped, rangesOf(program, [0, code.length]));
}
