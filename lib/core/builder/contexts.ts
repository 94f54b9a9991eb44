import { isThenable } from "../lifecycle/steps/coroutine";
import type { Callback } from "../model/context";
import type { Mode } from "../types/test-node";
import { Call } from "./call";
import { beginCall, rowsOf, type BuilderState, type Tree } from "./tree";

/** Declares a context, and runs `declare` inside it. */
export function declareContext(
  tree: Tree,
  call: Call,
  name: string | undefined,
  mode: Mode,
  declare: () => void,
): void {
  if (mode === "only") tree.emitter.focus(call.site);
  if (name === undefined) {
    tree.enter(name, mode);
    try {
      return declare();
    } finally {
      tree.leave();
    }
  }
  let thrown: { error: unknown } | undefined;
  tree.emitter.context(name, mode, () => {
    // Jest would leave a block that throws open, and put whatever is declared next inside it.
    try {
      declare();
    } catch (error) {
      thrown = { error };
    }
  });
  if (thrown) throw thrown.error;
}

export function runBlock(call: Call, tree: Tree, block: Callback, ...args: unknown[]): void {
  const result = block(...args);
  if (!isThenable(result)) return;
  // Its later verbs will be refused too, which would only repeat this error.
  result.then(undefined, () => undefined);
  new Call(call.verb, call.site, tree.open).refuse(
    "has a block that returned a promise. Tests must be declared synchronously: " +
      "remove async from the block, and wait in fixture(), before() or shared() instead.",
  );
}

/** Declares a context with a fixture type of its own, from a name, a factory, a block and options. */
export type Derive = (call: Call, mode: Mode, args: readonly unknown[]) => void;

/** The builder's `describe` or `context`, with its modifiers. */
export function contextVerb(state: BuilderState, verb: string, derive: Derive, mode: Mode = "run"): object {
  const { tree } = state;
  const nest = (call: Call, name: string, block: Callback, cells: readonly unknown[]): void =>
    declareContext(tree, call, name, mode, () => runBlock(call, tree, block, state.builder, ...cells));

  function context(...args: unknown[]): void {
    const call = beginCall(state, verb, context);
    if (typeof args[2] === "function") return derive(call, mode, args);
    call.refuseOptions(args[2]);
    nest(call, call.name(args[0]), call.callback(args[1], "its block"), []);
  }

  const each = (...table: unknown[]): object =>
    function contextEach(name: unknown, block: unknown, surplus: unknown): void {
      const call = beginCall(state, `${verb}.each`, contextEach);
      call.refuseOptions(surplus);
      const callback = call.callback(block, "its block");
      for (const { title, cells } of rowsOf(call, tree.emitter, table, name))
        nest(call, title, callback, cells);
    };

  return Object.defineProperties(context, {
    each: { value: each },
    skip: { get: (): object => contextVerb(state, verb, derive, "skip") },
    only: { get: (): object => contextVerb(state, verb, derive, mode === "skip" ? mode : "only") },
  });
}
