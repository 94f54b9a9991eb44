import type { Rule } from "eslint";
import { Bindings } from "./bindings";
import { assertsOrMay } from "./checks";
import { calledName, functionsAround, isFunction, type Node } from "./syntax";

const RULES: readonly unknown[] = ["rule", "invariant"];

export const expectExpect: Rule.RuleModule = {
  meta: {
    type: "suggestion",
    docs: { description: "Disallow a fixture test that visibly checks nothing" },
    schema: [],
    messages: { nothing: "This test checks nothing. Add an expect, or return a boolean." },
  },
  create(context) {
    const { sourceCode } = context;
    const checking = new Set<Node>();
    const mark = (node: Node): void => functionsAround(node).forEach((fn) => checking.add(fn));
    return {
      ThrowStatement: mark,
      ReturnStatement: (node) => node.argument && mark(node),
      ArrowFunctionExpression(node): void {
        const { parent } = node;
        if (node.expression && parent.type === "CallExpression" && RULES.includes(calledName(parent)))
          mark(node);
      },
      CallExpression(node): void {
        if (assertsOrMay(node, sourceCode)) mark(node);
      },
      "CallExpression:exit"(node): void {
        const verb = Bindings.of(sourceCode).declaredBy(node);
        if (verb?.kind !== "verb" || !/^(test|it|theory|property|stateful|approve)$/.test(verb.name)) return;
        const body = (node.arguments as Node[]).find(isFunction);
        // What the block of a stateful test returns is no result.
        if (body && (body.body.type === "BlockStatement" || verb.name === "stateful") && !checking.has(body))
          context.report({ node: node.callee, messageId: "nothing" });
      },
    };
  },
};
