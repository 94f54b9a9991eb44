import { StepExecution } from "../lifecycle/steps/step-execution";
import type { Context } from "../model/context";
import type { TestNode } from "../types/test-node";
import { Call } from "./call";
import { beginCall, type BuilderState } from "./tree";

type Node = TestNode<unknown>;

const MODES: readonly unknown[] = ["run", "skip", "only", "todo"];

export function transformVerb(state: BuilderState): (rewrite: unknown) => void {
  return function transform(rewrite: unknown): void {
    const call = beginCall(state, "transform", transform);
    const { transforms, children } = call.context;
    transforms.push({ site: call.site, callback: call.callback(rewrite) });
    const declaredBefore = children.length;
    state.tree.finalChecks.push(() => {
      if (declaredBefore === 0 || children.length > declaredBefore) return;
      call.refuse(
        "comes after all the tests there, and rewrites only those that follow it. Move it above them.",
      );
    });
  };
}

/** The innermost context's transforms come first, so that outer ones wrap their results. */
export function applyTransforms(node: Node, innermost: Context): Node[] {
  let nodes = [node];
  for (let context: Context | undefined = innermost; context; context = context.parent) {
    for (const { site, callback } of context.transforms) {
      const call = new Call("transform", site, context);
      nodes = nodes.flatMap((each) => callback(wrapInZone(each))).map((result) => checkNode(call, result));
    }
  }
  return nodes;
}

/** A transform may await before it calls the body, and so leave the zone that the body needs. */
function wrapInZone(node: Node): Node {
  const body: Node["body"] = (fixture, t) => {
    const enter = StepExecution.current?.attempt.dependencies.enter;
    return enter ? enter(() => node.body(fixture, t)) : node.body(fixture, t);
  };
  return { ...node, body };
}

function checkNode(call: Call, result: unknown): Node {
  if (typeof result !== "object" || result === null || !("body" in result)) {
    call.refuseValue(
      "the rewritten test",
      result,
      "Return a node, such as { ...node }, or an array of nodes.",
    );
  }
  const { name, mode = "run", timeout, retries, body } = result as Partial<Node>;
  if (!MODES.includes(mode)) call.refuseValue("a node's mode", mode, 'Use "run", "skip", "only" or "todo".');
  call.testOptions({ timeout, retries });
  return {
    ...result,
    name: call.name(name),
    mode,
    timeout,
    retries,
    body: call.callback(body, "a node's body"),
  };
}
