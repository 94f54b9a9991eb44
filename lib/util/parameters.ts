import type { AnyNode, Function as FunctionNode } from "acorn";
import { findReferences } from "./references";
import { acorn } from "./syntax-tree";

type AnyFunction = (...args: never[]) => unknown;

export interface Parameter {
  /** Empty for a pattern. */
  readonly name: string;
  readonly isRest: boolean;
  /** Each use in the function's body, as the identifier and then the nodes above it, innermost first. */
  readonly uses: readonly (readonly AnyNode[])[];
}

// Tests and resources are made from the same few functions again and again.
const MOST_REMEMBERED = 500;
const bySource: Map<string, readonly Parameter[]> = new Map();

/** Read from the function's source. A bound, mocked or native function has none. */
export function parametersOf(fn: AnyFunction): readonly Parameter[] {
  const source = Function.prototype.toString.call(fn);
  let parameters = bySource.get(source);
  if (!parameters) {
    if (bySource.size >= MOST_REMEMBERED) bySource.clear();
    parameters = read(source);
    bySource.set(source, parameters);
  }
  return parameters;
}

function read(source: string): Parameter[] {
  const fn = parsed(`(${source})`) ?? parsed(`({${source}})`);
  return (fn?.params ?? []).map((parameter) => {
    let target = parameter;
    if (parameter.type === "AssignmentPattern") target = parameter.left;
    if (parameter.type === "RestElement") target = parameter.argument;
    const name = target.type === "Identifier" ? target.name : "";
    const uses: AnyNode[][] = [];
    findReferences(fn as AnyNode, new Set([name]), (identifier, ancestors) => {
      if (identifier !== target) uses.push([identifier, ...ancestors.toReversed()]);
    });
    return { name, isRest: parameter.type === "RestElement", uses };
  });
}

/** The function that the expression is, or the one method that it has. */
function parsed(expression: string): FunctionNode | undefined {
  try {
    // It may use whatever the place that it came from allows.
    const node = acorn().parseExpressionAt(expression, 0, {
      ecmaVersion: "latest",
      checkPrivateFields: false,
      allowSuperOutsideMethod: true,
      allowImportExportEverywhere: true,
    });
    const [method] = node.type === "ObjectExpression" ? node.properties : [];
    const fn = method?.type === "Property" ? method.value : node;
    return "params" in fn ? fn : undefined;
  } catch {
    return undefined;
  }
}
