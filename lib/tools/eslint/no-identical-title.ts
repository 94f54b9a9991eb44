import type { Rule } from "eslint";
import { Bindings, BLOCK_VERBS, TEST_VERBS } from "./bindings";
import { functionsAround, staticText, type Node } from "./syntax";

export const noIdenticalTitle: Rule.RuleModule = {
  meta: {
    type: "problem",
    docs: { description: "Disallow two tests, or two contexts, with one title in one block" },
    schema: [],
    messages: {
      twin: "Another {{what}} in this block has the same title, so reports, -t and snapshots mix them up. Rename one.",
    },
  },
  create(context) {
    const bindings = Bindings.of(context.sourceCode);
    // For each block and title, whether one of our verbs has declared it.
    const blocks = new Map<Node | undefined, Map<string, boolean>>();
    return {
      CallExpression(node): void {
        const [first] = node.arguments;
        const title = staticText(first);
        const verb = title === undefined ? undefined : bindings.declaredBy(node);
        if (!first || !verb || verb.modifiers.includes("each")) return;
        const isOurs = verb.kind === "verb";
        if (!(isOurs ? [...TEST_VERBS, ...BLOCK_VERBS] : ["describe", "it", "test"]).includes(verb.name))
          return;
        const what =
          BLOCK_VERBS.includes(verb.name) || ["scenario", "approve"].includes(verb.name) ? "context" : "test";
        const [block] = functionsAround(node);
        const titles = blocks.get(block) ?? new Map<string, boolean>();
        const earlier = titles.get(`${what} ${title}`);
        // Two of Jest's own are eslint-plugin-jest's to report.
        if (earlier !== undefined && (earlier || isOurs))
          context.report({ node: first, messageId: "twin", data: { what } });
        blocks.set(block, titles.set(`${what} ${title}`, earlier || isOurs));
      },
    };
  },
};
