import type { Context } from "../model/context";
import type { TestNode } from "../model/test-node";
import { Call } from "./call";
import { beginCall, type Scope } from "./tree";

type Node = TestNode<unknown>;

const MODES: readonly unknown[] = ["run", "skip", "only", "todo"];

export function transformVerb(scope: Scope): (rewrite: unknown) => void {
  return function transform(rewrite: unknown): void {
    const call = beginCall(scope, "transform", transform);
    call.context.transforms.push({ site: call.site, callback: call.callback(rewrite) });
  };
}

/** The innermost context's transforms come first, so that outer ones wrap their results. */
export function applyTransforms(node: Node, innermost: Context): Node[] {
  let nodes = [node];
  for (let context: Context | undefined = innermost; context; context = context.parent) {
    for (const { site, callback } of context.transforms) {
      const call = new Call("transform", site, context);
      nodes = nodes.flatMap((each) => callback(each)).map((result) => checked(call, result));
    }
  }
  return nodes;
}

function checked(call: Call, result: unknown): Node {
  if (typeof result !== "object" || result === null || !("body" in result)) {
    call.refuseValue(
      "the rewritten test",
      result,
      "Return a node, such as { ...node }, or an array of nodes.",
    );
  }
  const { name, mode = "run", timeout, body } = result as Partial<Node>;
  if (!MODES.includes(mode)) call.refuseValue("a node's mode", mode, 'Use "run", "skip", "only" or "todo".');
  return {
    ...result,
    name: call.name(name),
    mode,
    timeout: call.timeout(timeout),
    body: call.callback(body, "a node's body"),
  };
}
