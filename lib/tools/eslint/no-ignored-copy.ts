import type { Rule, SourceCode } from "eslint";
import { Bindings } from "./bindings";
import { functionsAround, keyName, unwrapped, variableOf, type FunctionNode, type Node } from "./syntax";
import { builderHolder, takeFromBuilder } from "./take-from-builder";

const COPYING_METHODS: readonly unknown[] = [
  "concat",
  "filter",
  "slice",
  "toReversed",
  "toSorted",
  "toSpliced",
  "with",
];

/** Whether `expression` is a new value of the kind that a fixture is, as opposed to some call's result. */
function isCopy(source: SourceCode, hook: FunctionNode, expression: object): boolean {
  const node = unwrapped(expression);
  const definitionOf = (name: object): ReturnType<typeof variableOf> =>
    (name as Node).type === "Identifier" ? variableOf(source, name as never) : undefined;
  const isFixture = (name: object): boolean =>
    definitionOf(name)?.defs[0]?.name === hook.params[0] && hook.params.length > 0;
  switch (node.type) {
    case "ObjectExpression":
      return node.properties.length > 0;
    case "ArrayExpression":
      return node.elements.some(
        (element) => element?.type === "SpreadElement" && isFixture(element.argument),
      );
    case "ConditionalExpression":
      return isCopy(source, hook, node.consequent) || isCopy(source, hook, node.alternate);
    case "Identifier": {
      const definition = definitionOf(node)?.defs[0];
      if (definition?.type !== "Variable" || functionsAround(definition.node as Node)[0] !== hook)
        return false;
      const { id, init } = definition.node;
      return id.type === "Identifier" && !!init && init.type !== "Identifier" && isCopy(source, hook, init);
    }
    case "CallExpression": {
      const { callee, arguments: args } = node;
      if (source.getText(callee) === "Object.assign")
        return args[0]?.type === "ObjectExpression" && args.some(isFixture);
      if (callee.type !== "MemberExpression")
        return source.getText(callee) === "structuredClone" && args.some(isFixture);
      return isFixture(callee.object) && COPYING_METHODS.includes(keyName(callee.property, callee.computed));
    }
    default:
      return false;
  }
}

export const noIgnoredCopy: Rule.RuleModule = {
  meta: {
    type: "problem",
    docs: { description: "Disallow a before hook that returns a changed copy of the fixture" },
    hasSuggestions: true,
    schema: [],
    messages: {
      ignored:
        "The result of {{name}}() is ignored, so the tests will not see this copy. Use updateFixture().",
      update: "Use updateFixture",
    },
  },
  create(context) {
    const { sourceCode } = context;
    const check = (result: object, hook: FunctionNode | undefined): void => {
      const call = hook?.parent;
      if (!hook || call?.type !== "CallExpression") return;
      const verb = Bindings.of(sourceCode).declaredBy(call);
      if (verb?.kind !== "verb" || !/^before(Each)?$/.test(verb.name) || !isCopy(sourceCode, hook, result))
        return;
      const holder = builderHolder(sourceCode, call);
      const suggest = holder
        ? [
            {
              messageId: "update",
              fix: takeFromBuilder(sourceCode, holder, call.callee as Node, "updateFixture"),
            },
          ]
        : [];
      context.report({ node: result as Node, messageId: "ignored", data: { name: verb.name }, suggest });
    };
    return {
      ArrowFunctionExpression: (node) => check(node.body, node),
      ReturnStatement: (node) => node.argument && check(node.argument, functionsAround(node)[0]),
    };
  },
};
