import type { CaseDriver } from "../cases/case-runner";
import { checkResult } from "../lifecycle/checks/returned";
import { AttemptInfo } from "../lifecycle/info";
import { isThenable } from "../lifecycle/steps/coroutine";
import type { Callback, Leaf, Site, TestDetails } from "../model/context";
import type { Mode, TestNode } from "../types/test-node";
import type { Call } from "./call";
import { guardAgainstDone } from "./callback-mistakes";
import { applyTransforms } from "./transforms";
import { beginCall, rowsOf, type BuilderState, type Tree } from "./tree";

type Body = TestNode<unknown>["body"];

interface Modifiers {
  readonly mode: Mode;
  readonly failing: boolean;
  readonly concurrent: boolean;
}

/** What a test has beyond its node, which no transform sees. */
export interface Extras extends Partial<Modifiers> {
  readonly cases?: CaseDriver;
  readonly details?: TestDetails;
}

const UNMODIFIED: Modifiers = { mode: "run", failing: false, concurrent: false };

/** Declares in the open context whatever the transforms make of `node`. */
export function declareTest(
  tree: Tree,
  site: Site,
  node: TestNode<unknown>,
  { cases, details, failing = false, concurrent = false }: Extras = {},
): void {
  const { open: context, levels } = tree;
  for (const { name, mode, timeout, retries, body: callback } of applyTransforms(node, context)) {
    const body = { kind: "test", name, context, site, callback: callback as Callback } as const;
    if (mode === "only") tree.emitter.focus(site);
    tree.emitter.test({ name, mode, timeout, retries, failing, concurrent, levels, body, cases });
    if (details) (context.children.at(-1) as Leaf).details = details;
  }
}

/** `it` or `test`, with its modifiers. */
export function testVerb(state: BuilderState, verb: string, modifiers: Modifiers = UNMODIFIED): object {
  const { tree } = state;
  const { mode } = modifiers;
  const declare = (call: Call, name: string, body: Body, options: unknown): void => {
    const { timeout, retries } = call.testOptions(options);
    declareTest(tree, call.site, { name, mode, timeout, retries, body }, modifiers);
  };

  function test(name: unknown, body: unknown, options: unknown): void {
    const call = beginCall(state, verb, test);
    declare(
      call,
      call.name(name),
      plainBody(call.site, guardAgainstDone(call, call.callback(body, "its body"))),
      options,
    );
  }

  function returning(name: unknown, body: unknown, options: unknown): void {
    const call = beginCall(state, `${verb}.returning`, returning);
    declare(
      call,
      call.name(name),
      returningBody(guardAgainstDone(call, call.callback(body, "its body"))),
      options,
    );
  }

  function todo(name: unknown, ...surplus: unknown[]): void {
    const call = beginCall(state, `${verb}.todo`, todo);
    if (surplus.length > 0)
      call.refuse(`takes only a name. To keep a body without running it, use ${verb}.skip().`);
    // A transform may turn it into a test that runs.
    const body = (): never => call.refuse("has no body to run. Write the test, or leave its mode as todo.");
    declareTest(tree, call.site, { name: call.name(name), mode: "todo", timeout: undefined, body });
  }

  const each = (...table: unknown[]): object =>
    function testEach(name: unknown, body: unknown, options: unknown): void {
      const call = beginCall(state, `${verb}.each`, testEach);
      const callback = guardAgainstDone(call, call.callback(body, "its body"));
      const rows = rowsOf(call, tree.emitter, table, name);
      const width = rows.reduce((widest, { cells }) => Math.max(widest, cells.length), 0);
      for (const { title, cells } of rows) {
        declare(call, title, plainBody(call.site, withRow(callback, cells, width)), options);
      }
    };

  const modified = (change: Partial<Modifiers>): PropertyDescriptor => ({
    get: (): object => testVerb(state, verb, { ...modifiers, ...change }),
  });
  return Object.defineProperties(Object.assign(test, { returning, todo, each }), {
    skip: modified({ mode: "skip" }),
    only: modified({ mode: mode === "skip" ? mode : "only" }),
    failing: modified({ failing: true }),
    concurrent: modified({ concurrent: true }),
  });
}

function plainBody(site: Site, callback: Callback): Body {
  return (fixture, t) => checkResult(callback.call(fixture, fixture, t), "The test returned", site);
}

function returningBody(callback: Callback): Body {
  return (fixture, t) => {
    const attempt = AttemptInfo.attemptOf(t);
    const { slot } = attempt;
    const store = (replacement: unknown): unknown => {
      // A body that has run out of time may finish while another level is closing.
      if (attempt.slot === slot && !attempt.timedOut) attempt.store(replacement);
      return replacement;
    };
    const result = callback.call(fixture, fixture, t);
    return isThenable(result) ? Promise.resolve(result).then(store) : store(result);
  };
}

/** `t` follows the row only if the body names a parameter for it, so that `...row` holds just the row. */
function withRow(callback: Callback, cells: readonly unknown[], width: number): Callback {
  if (callback.length <= width + 1) return (fixture) => callback.call(fixture, fixture, ...cells);
  const padded = Array.from({ length: width }, (_, index) => cells[index]);
  return (fixture, t) => callback.call(fixture, fixture, ...padded, t);
}
