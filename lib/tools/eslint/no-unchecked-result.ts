import type { Rule, SourceCode } from "eslint";
import { Bindings } from "./bindings";
import { assertsOrMay } from "./checks";
import {
  calledName,
  functionsAround,
  isFunction,
  keyName,
  variableOf,
  type Node,
  type NodeOf,
} from "./syntax";

const COMPARISONS: readonly string[] = ["==", "!=", "===", "!==", "<", "<=", ">", ">=", "in", "instanceof"];
// Methods that look for something, and give undefined, null or a number whether or not they find it.
const LOOK_UPS: readonly unknown[] = [
  "find",
  "findLast",
  "findIndex",
  "findLastIndex",
  "indexOf",
  "lastIndexOf",
  "at",
  "get",
  "filter",
  "match",
  "exec",
  "pop",
  "shift",
  "querySelector",
];
// Properties that are named for a condition are taken to be booleans.
const CONDITION = /^(is|has|was|can|should)[A-Z]|(ed|[rR]eady|[dD]one|[oO]k|[vV]alid)$/;

/** Whether the expression asserts nothing, and may give something that is falsy but not `false`. */
function passesOnNothing(expression: Node, source: SourceCode): boolean {
  const node = expression.type === "AwaitExpression" ? (expression.argument as Node) : expression;
  switch (node.type) {
    case "ChainExpression":
      return (
        node.expression.type !== "CallExpression" ||
        !assertsOrMay(node.expression as NodeOf<"CallExpression">, source)
      );
    case "CallExpression":
      return (
        (LOOK_UPS.includes(calledName(node)) && !assertsOrMay(node, source)) ||
        (calledName(node)?.startsWith("query") ?? false)
      );
    case "Identifier":
      return node.name !== "undefined" && !CONDITION.test(node.name) && !startsAsBoolean(node, source);
    case "MemberExpression":
      return !CONDITION.test(keyName(node.property, node.computed) ?? "") && !isChaiStyle(node, source);
    case "BinaryExpression":
      return !COMPARISONS.includes(node.operator);
    case "LogicalExpression":
      return (
        passesOnNothing(node.right as Node, source) ||
        (node.operator === "&&" && passesOnNothing(node.left as Node, source))
      );
    case "ConditionalExpression":
      return [node.consequent, node.alternate].some((branch) => passesOnNothing(branch as Node, source));
    default:
      return (
        node.type.startsWith("TS") &&
        passesOnNothing((node as unknown as { expression: Node }).expression, source)
      );
  }
}

function startsAsBoolean(name: NodeOf<"Identifier">, source: SourceCode): boolean {
  const definition = variableOf(source, name)?.defs[0];
  const init = definition?.type === "Variable" ? definition.node.init : undefined;
  return init?.type === "Literal" && typeof init.value === "boolean";
}

/** As in `expect(x).to.be.true`. */
function isChaiStyle({ object }: NodeOf<"MemberExpression">, source: SourceCode): boolean {
  if (object.type === "MemberExpression") return isChaiStyle(object as NodeOf<"MemberExpression">, source);
  return object.type === "CallExpression" && calledName(object as NodeOf<"CallExpression">) === "expect";
}

/** The keyword that a scenario's step goes by: its own or, for an `And`, that of the step before it. */
function phaseOf(call: Node): string | undefined {
  if (call.type !== "CallExpression") return undefined;
  const name = calledName(call);
  return name === "And" && call.callee.type === "MemberExpression"
    ? phaseOf(call.callee.object as Node)
    : name;
}

export const noUncheckedResult: Rule.RuleModule = {
  meta: {
    type: "problem",
    docs: { description: "Disallow a check that asserts nothing, and passes when it finds nothing" },
    schema: [],
    messages: {
      poll: "t.eventually() passes at once on undefined, null or 0. Use t.until() to wait for a value, or add an expect.",
      check:
        "This passes on undefined, null or 0, since only false fails it. Add an expect, or compare the value.",
    },
  },
  create(context) {
    const { sourceCode } = context;
    const bindings = Bindings.of(sourceCode);
    const verbOf = (node: Node): string | undefined => {
      const meaning = node.type === "CallExpression" ? bindings.declaredBy(node) : undefined;
      return meaning?.kind === "verb" ? meaning.name : undefined;
    };
    const isInTree = (node: Node): boolean =>
      functionsAround(node).some(({ parent }) => verbOf(parent) !== undefined);
    return {
      CallExpression(node): void {
        const name = calledName(node);
        const isCheck =
          ["theory", "property"].includes(verbOf(node) ?? "") ||
          ((name === "soft" || name === "invariant" || phaseOf(node) === "Then") && isInTree(node));
        if (!isCheck && !(name === "eventually" && isInTree(node))) return;
        const check = (node.arguments as Node[]).find(isFunction);
        if (check && check.body.type !== "BlockStatement" && passesOnNothing(check.body as Node, sourceCode))
          context.report({ node: check.body, messageId: isCheck ? "check" : "poll" });
      },
    };
  },
};
