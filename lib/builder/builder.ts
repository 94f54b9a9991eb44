import type { Callback, Step } from "../model/context";
import type { Mode } from "../model/test-node";
import type { Call } from "./call";
import { caseVerbs } from "./cases";
import { contextVerb, declareContext, runBlock } from "./contexts";
import { skippable } from "./modes";
import { stepVerbs } from "./steps";
import { testVerb } from "./tests";
import { transformVerb } from "./transforms";
import { beginCall, type Scope, type Tree } from "./tree";
import { willRunVerb } from "./will-run";

type Factory = Pick<Step, "kind" | "callback">;

/** Inside another tree, this is a nested context: it is what the imported `describe` does there. */
export function declareRoot(tree: Tree, call: Call, mode: Mode, args: readonly unknown[]): void {
  const name = call.name(args[0]);
  const hasFactory = args.length > 2;
  const block = call.callback(args[hasFactory ? 2 : 1], "its block");
  const outer = tree.scopes.at(-1);
  if (outer && !hasFactory) {
    return declareContext(tree, name, mode, () => runBlock(call, tree, block, outer.builder));
  }
  const factory: Factory | undefined = hasFactory
    ? { kind: "fixture", callback: call.callback(args[1], "its fixture") }
    : undefined;
  if (outer) return declareScope(tree, call, name, mode, factory, block);
  try {
    declareScope(tree, call, name, mode, factory, block);
    for (const check of tree.finalChecks) check();
  } finally {
    tree.finalChecks.length = 0;
  }
}

function declareScope(
  tree: Tree,
  call: Call,
  name: string,
  mode: Mode,
  factory: Factory | undefined,
  block: Callback,
): void {
  declareContext(tree, name, mode, () => {
    const context = tree.open;
    context.factory = factory && { ...factory, context, site: call.site };
    const scope: Scope = { tree, context, builder: undefined };
    scope.builder = newBuilder(scope);
    tree.scopes.push(scope);
    try {
      runBlock(call, tree, block, scope.builder);
    } finally {
      tree.scopes.pop();
    }
  });
}

function newBuilder(scope: Scope): object {
  const context = contextVerb(scope);
  const test = testVerb(scope);
  return {
    context,
    describe: context,
    derivedContext: skippable(
      (mode) =>
        function derivedContext(name: unknown, derive: unknown, block: unknown): void {
          const call = beginCall(scope, "derivedContext", derivedContext);
          const title = call.name(name);
          const factory: Factory = { kind: "deriveFixture", callback: call.callback(derive, "its fixture") };
          declareScope(scope.tree, call, title, mode, factory, call.callback(block, "its block"));
        },
    ),
    test,
    it: test,
    transform: transformVerb(scope),
    willRun: willRunVerb(scope),
    ...stepVerbs(scope),
    ...caseVerbs(scope),
  };
}
