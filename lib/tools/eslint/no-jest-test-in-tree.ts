import type { Rule } from "eslint";
import { Bindings } from "./bindings";
import type { Node } from "./syntax";
import { builderHolder, takeFromBuilder } from "./take-from-builder";

const PREFIXES: Readonly<Record<string, string>> = { x: ".skip", f: ".only" };

export const noJestTestInTree: Rule.RuleModule = {
  meta: {
    type: "problem",
    docs: { description: "Disallow Jest's own it and test inside a tree of fixture tests" },
    hasSuggestions: true,
    schema: [],
    messages: {
      jests:
        "This is Jest's own {{name}}, which gets no fixture and runs none of the builder's hooks. Take {{verb}} from the builder.",
      take: "Take {{verb}} from the builder",
    },
  },
  create(context) {
    const { sourceCode } = context;
    const bindings = Bindings.of(sourceCode);
    return {
      CallExpression(node): void {
        const meaning = bindings.declaredBy(node);
        const [name, prefix = "", verb] =
          /^([xf]?)(it|test)$/.exec(meaning?.kind === "jest" ? meaning.name : "") ?? [];
        const holder = verb && builderHolder(sourceCode, node);
        if (!holder) return;
        let head = node.callee as Node;
        while (bindings.meaningOf(head)?.modifiers.length && head.type !== "Identifier") {
          head = (
            "object" in head ? head.object : "tag" in head ? head.tag : (head as typeof node).callee
          ) as Node;
        }
        const take = takeFromBuilder(sourceCode, holder, head, verb);
        const fix: Rule.ReportFixer = (fixer) => {
          const edits = take(fixer) as Rule.Fix | Rule.Fix[] | null;
          return edits && [edits, fixer.insertTextAfter(head, PREFIXES[prefix] ?? "")].flat();
        };
        context.report({
          node: head,
          messageId: "jests",
          data: { name, verb },
          suggest: [{ messageId: "take", data: { verb }, fix }],
        });
      },
    };
  },
};
