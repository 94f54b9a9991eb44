import { isRecord } from "../../util/options";
import type { Callback, Step } from "../model/context";
import type { RootCall } from "../types/host";
import type { Mode } from "../types/test-node";
import { approveVerbs } from "./approve";
import type { Call } from "./call";
import { caseVerbs } from "./cases";
import { contextVerb, declareContext, runBlock, type Derive } from "./contexts";
import { createFieldsFactory, toDerivingFactory } from "./fields";
import { overrideVerb } from "./named-fixtures";
import { scenarioVerb } from "./scenarios";
import { willRunVerb } from "./spec";
import { stepVerbs } from "./steps";
import { testVerb } from "./tests";
import { transformVerb } from "./transforms";
import { beginCall, rowsOf, skippable, type BuilderState, type Tree } from "./tree";

type FactoryStep = Omit<Step, "context">;

/** Inside another tree, this is a nested context: it is what the imported `describe` does there. */
export function declareRoot(tree: Tree, call: Call, { mode, args, table }: RootCall): void {
  const isOutermost = tree.builders.length === 0;
  const isNameless = args.length === 1 && typeof args[0] === "function" && !table;
  if (isNameless && mode !== "run") {
    call.refuse(`has no name, so there is no describe block for .${mode} to mark. Give it a name first.`);
  }
  const hasFactory = typeof args[2] === "function" && !table;
  if (!hasFactory) call.refuseOptions(args[2]);
  const name = isNameless ? undefined : call.name(args[0]);
  const block = call.callback(args[isNameless ? 0 : hasFactory ? 2 : 1], "its block");
  let factory: FactoryStep | undefined;
  if (hasFactory && isRecord(args[1]))
    factory = call.step("derivedContext", createFieldsFactory(call, args[1]), args[3]);
  else if (hasFactory) factory = call.step("fixture", call.callback(args[1], "its fixture"), args[3]);
  const rows = table ? rowsOf(call, tree.emitter, table, name) : [{ title: name, cells: [] }];
  try {
    for (const { title, cells } of rows) {
      const outer = factory ? undefined : tree.builders.at(-1);
      if (outer)
        declareContext(tree, call, title, mode, () => runBlock(call, tree, block, outer.builder, ...cells));
      else declareWithBuilder(tree, call, title, mode, factory, (builder) => block(builder, ...cells));
    }
    if (isOutermost) for (const check of tree.finalChecks) check();
  } finally {
    if (isOutermost) tree.finalChecks.length = 0;
  }
}

function declareWithBuilder(
  tree: Tree,
  call: Call,
  name: string | undefined,
  mode: Mode,
  factory: FactoryStep | undefined,
  block: Callback,
): void {
  declareContext(tree, call, name, mode, () => {
    const context = tree.open;
    context.factory = factory && { ...factory, context };
    const state: BuilderState = { tree, context, builder: undefined };
    state.builder = newBuilder(state);
    tree.builders.push(state);
    try {
      runBlock(call, tree, block, state.builder);
    } finally {
      tree.builders.pop();
    }
  });
}

function newBuilder(state: BuilderState): object {
  const derive: Derive = (call, mode, [name, fixture, block, options]) => {
    const title = call.name(name);
    const step = call.step(
      "derivedContext",
      isRecord(fixture)
        ? createFieldsFactory(call, fixture)
        : toDerivingFactory(call.callback(fixture, "its fixture")),
      options,
    );
    declareWithBuilder(state.tree, call, title, mode, step, call.callback(block, "its block"));
  };
  return {
    context: contextVerb(state, "context", derive),
    describe: contextVerb(state, "describe", derive),
    derivedContext: skippable(
      (mode) =>
        function derivedContext(...args: unknown[]): void {
          derive(beginCall(state, "derivedContext", derivedContext), mode, args);
        },
    ),
    test: testVerb(state, "test"),
    it: testVerb(state, "it"),
    override: overrideVerb(state),
    transform: transformVerb(state),
    willRun: willRunVerb(state),
    scenario: skippable((mode) => scenarioVerb(state, mode)),
    ...stepVerbs(state),
    ...caseVerbs(state),
    ...approveVerbs(state),
  };
}
