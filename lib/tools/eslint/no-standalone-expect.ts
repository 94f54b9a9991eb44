import type { Rule } from "eslint";
import { Bindings } from "./bindings";
import { functionsAround, keyName, type FunctionNode } from "./syntax";

/** Whether `fn` is called at once, by the code around it. */
function runsInPlace(fn: FunctionNode): boolean {
  const { parent } = fn;
  if (parent.type !== "CallExpression") return false;
  const { callee } = parent;
  return (
    callee === fn ||
    (callee.type === "MemberExpression" &&
      /^(forEach|map)$/.test(keyName(callee.property, callee.computed) ?? ""))
  );
}

export const noStandaloneExpect: Rule.RuleModule = {
  meta: {
    type: "problem",
    docs: { description: "Disallow expect where tests are declared, outside any test, hook or fixture" },
    schema: [],
    messages: {
      standalone: "This expect runs while the tests are declared, and belongs to none. Move it into a test.",
    },
  },
  create(context) {
    const bindings = Bindings.of(context.sourceCode);
    return {
      CallExpression(node): void {
        const meaning = bindings.meaningOf(node.callee);
        if (meaning?.kind !== "jest" || meaning.name !== "expect") return;
        if (!/^(|assertions|hasAssertions)$/.test(meaning.modifiers.join())) return;
        const fn = functionsAround(node).find((each) => !runsInPlace(each));
        if (!fn || bindings.blockOwner(fn) || bindings.takesBuilder(fn, 0))
          context.report({ node, messageId: "standalone" });
      },
    };
  },
};
