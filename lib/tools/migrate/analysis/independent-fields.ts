import type { NodePath } from "@babel/traverse";
import type { Node } from "@babel/types";
import type { Definition } from "../suite/definitions";
import type { Step, Steps } from "../suite/steps";
import type { Suite } from "../suite/suite";
import type { Variable } from "../suite/variables";
import { endOf, isInert, memberName, startOf } from "../syntax/nodes";
import { typeNodeOf, typeOf } from "./declared-types";

const NEVER_A_PROMISE = /^TS(String|Number|Boolean|BigInt)Keyword$|^TS(Array|Tuple|Function)Type$/;

/** Whether a factory does nothing but give values to new fields, none of which needs another. */
export function addsOnlyFields({ file }: Suite, step: Step, steps: Steps, source: string): boolean {
  const { block, units, definitions, uses } = step;
  const added = steps.fieldsAddedBy(block);
  const statements = units.flatMap(
    ({
      fn: {
        node: { body },
      },
    }): Node[] => (body.type === "BlockStatement" ? body.body : [body]),
  );
  const hasComment = units.some(({ fn }) =>
    file.comments?.some(({ start }) => startOf(fn.node) < start! && start! < endOf(fn.node)),
  );
  const isField = ({ assignment: { left, right }, variables: [variable] }: Definition): boolean =>
    left.type === "Identifier" &&
    !right.extra?.parenthesized &&
    variable !== undefined &&
    added.includes(variable) &&
    uses.filter((use) => use.variable === variable).length === 1 &&
    !mayHoldPromise(variable, right, source);
  return (
    !block.tree.settles &&
    !hasComment &&
    statements.length === definitions.length &&
    definitions.every(isField) &&
    uses.every(
      ({ isHelperCall, writes, path }) =>
        !isHelperCall && (!writes || definitions.some(({ assignment }) => assignment === path.node)),
    )
  );
}

/** What a field's function returns is awaited, where the variable would have held the promise itself. */
function mayHoldPromise(variable: Variable, value: Node, source: string): boolean {
  const isPlain =
    value.type === "AwaitExpression" || (isInert(value) && !/^(Identifier|TS)/.test(value.type));
  if (isPlain || NEVER_A_PROMISE.test(typeNodeOf(variable)?.type ?? "")) return false;
  const isUnknown = /Promise|Thenable|\b(any|unknown|typeof)\b/.test(typeOf(variable, source) ?? "any");
  return isUnknown || variable.uses.some(({ path, writes }) => !writes && isWaitedFor(path));
}

/** Whether the chain of members and calls that starts at `path` is awaited, returned or given callbacks. */
function isWaitedFor(path: NodePath): boolean {
  const { parent, parentPath, key } = path;
  if (/^(then|catch|finally|end|resolves|rejects)$/.test(memberName(parent) ?? "")) return true;
  const isExpected =
    parent.type === "CallExpression" &&
    parent.callee.type === "Identifier" &&
    parent.callee.name === "expect";
  if (isExpected) return /^(resolves|rejects)$/.test(memberName(parentPath?.parent as Node) ?? "");
  if (key === "object" || key === "callee" || parent.type === "TSNonNullExpression")
    return isWaitedFor(parentPath as NodePath);
  return /^(Await|ArrowFunction)Expression$|^ReturnStatement$/.test(parent.type);
}
