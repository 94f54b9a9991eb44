import type { Rule } from "eslint";
import { Bindings, BLOCK_VERBS, TEST_VERBS } from "./bindings";
import { keyName } from "./syntax";

function forbid(modifier: string, description: string, found: string): Rule.RuleModule {
  return {
    meta: {
      type: "problem",
      docs: { description },
      hasSuggestions: true,
      schema: [],
      messages: { found, remove: `Remove .${modifier}` },
    },
    create: (context) => ({
      MemberExpression(node): void {
        if (keyName(node.property, node.computed) !== modifier) return;
        const { sourceCode } = context;
        const owner = Bindings.of(sourceCode).meaningOf(node.object);
        if (owner?.kind !== "verb" || ![...TEST_VERBS, ...BLOCK_VERBS].includes(owner.name)) return;
        const fix: Rule.ReportFixer = (fixer) => fixer.replaceText(node, sourceCode.getText(node.object));
        context.report({ node: node.property, messageId: "found", suggest: [{ messageId: "remove", fix }] });
      },
    }),
  };
}

export const noFocusedTests: Rule.RuleModule = forbid(
  "only",
  "Disallow .only on fixture tests and contexts",
  ".only keeps the file's other tests from running. Remove it before you commit.",
);

export const noDisabledTests: Rule.RuleModule = forbid(
  "skip",
  "Disallow .skip on fixture tests and contexts",
  ".skip keeps this from running. Mend it or delete it.",
);
