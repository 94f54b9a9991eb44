import type { Rule, SourceCode } from "eslint";
import { Bindings } from "./bindings";
import { functionsAround, keyName, type FunctionNode, type Node } from "./syntax";

/** The function whose builder holds at `node`. A nested context's block may leave its parameter out. */
export function builderHolder(source: SourceCode, node: Node): FunctionNode | undefined {
  const bindings = Bindings.of(source);
  return functionsAround(node).find((fn) => {
    if (fn.params.length > 0) return bindings.takesBuilder(fn, 0);
    const owner = bindings.blockOwner(fn);
    if (owner?.kind !== "verb") return false;
    // With neither a builder nor a fixture, a root is a plain describe.
    const hasFixture = fn.parent.type === "CallExpression" && fn.parent.arguments.length > 2;
    return hasFixture;
  });
}

/** Puts the builder's `verb` in place of `node`, and adds it to the block's parameter if it is not there. */
export function takeFromBuilder(
  source: SourceCode,
  holder: FunctionNode,
  node: Node,
  verb: string,
): Rule.ReportFixer {
  return (fixer) => {
    const [parameter] = holder.params;
    if (parameter?.type === "Identifier") return fixer.replaceText(node, `${parameter.name}.${verb}`);
    if (parameter && parameter.type !== "ObjectPattern") return null;
    const taken = parameter?.properties.find(
      (each) => each.type === "Property" && keyName(each.key, each.computed) === verb,
    );
    if (taken?.type === "Property") return fixer.replaceText(node, source.getText(taken.value));
    const [first] = parameter?.properties ?? [];
    const opening = source.getFirstToken(
      parameter ?? holder,
      ({ value }) => value === (parameter ? "{" : "("),
    );
    if (!opening) return null;
    const addition = first
      ? fixer.insertTextBefore(first, `${verb}, `)
      : fixer.insertTextAfter(opening, parameter ? ` ${verb} ` : `{ ${verb} }`);
    return [addition, fixer.replaceText(node, verb)];
  };
}
