import type { NodePath } from "@babel/traverse";
import type { CallExpression, File, Node, Program } from "@babel/types";
import { findPaths, programOf } from "./find-paths";
import { readJestCall, ROLES, type JestCall } from "./jest-calls";
import { contains, inlineFunction, lineOf, startOf, type InlineFunction } from "./syntax";

/** A top-level `describe`: converted whole, or left whole. */
export class Tree {
  readonly blocks: Block[] = [];
  readonly units: Unit[] = [];
  readonly mentions: JestCall[] = [];
  reason: string | undefined;

  refuse(node: Node, reason: string): void {
    this.reason ??= `${reason} (line ${lineOf(node)})`;
  }

  get root(): Block {
    return this.blocks[0] as Block;
  }
}

interface Declared extends JestCall {
  readonly call: NodePath<CallExpression>;
  readonly fn: InlineFunction;
  readonly tree: Tree;
  /** It sits in a function of the user's, which may be called from a deeper block. */
  readonly floats: boolean;
}

export interface Block extends Declared {
  readonly parent: Block | undefined;
}

/** A test, a `beforeEach` or an `afterEach`. */
export interface Unit extends Declared {
  readonly block: Block;
}

/** A test file, as Jest's calls structure it. */
export interface Suite {
  readonly program: NodePath<Program>;
  readonly trees: readonly Tree[];
  readonly mentions: readonly JestCall[];
  /** The callback of each test, hook and block. */
  readonly callbacks: ReadonlyMap<Node, JestCall>;
  readonly units: ReadonlyMap<Node, Unit>;
  /** Every call, `this`, `arguments` and `eval`, for the checks to look through. */
  readonly calls: readonly NodePath<CallExpression>[];
  readonly dynamics: readonly NodePath[];
}

export function isWithin(inner: Block | undefined, outer: Block): boolean {
  return inner !== undefined && (inner === outer || isWithin(inner.parent, outer));
}

export function treeAt(suite: Suite, node: Node): Tree | undefined {
  return suite.trees.find(({ root }) => contains(root.call.node, node));
}

export function callbackOf({ call, role }: JestCall): NodePath | undefined {
  return call?.get("arguments")[role === "describe" || role === "test" ? 1 : 0];
}

function isOfInterest(node: Node): boolean {
  if (node.type !== "Identifier") return node.type === "CallExpression" || node.type === "ThisExpression";
  return ROLES.has(node.name) || node.name === "arguments" || node.name === "eval";
}

export function readSuite(ast: File): Suite {
  const mentions: JestCall[] = [];
  const calls: NodePath<CallExpression>[] = [];
  const dynamics: NodePath[] = [];
  const program = programOf(ast);
  for (const path of findPaths(program, isOfInterest)) {
    if (path.isCallExpression()) {
      calls.push(path);
    } else if (path.isIdentifier() && ROLES.has(path.node.name)) {
      const mention = readJestCall(path);
      if (mention) mentions.push(mention);
    } else if (path.key !== "property" && path.key !== "key") {
      dynamics.push(path);
    }
  }
  mentions.sort((a, b) => startOf(a.name.node) - startOf(b.name.node));

  const trees: Tree[] = [];
  const callbacks = new Map<Node, JestCall>();
  const units = new Map<Node, Unit>();
  const open: Block[] = [];
  for (const mention of mentions) {
    while (open.length > 0 && !contains((open.at(-1) as Block).fn.node, mention.name.node)) open.pop();
    const parent = open.at(-1);
    parent?.tree.mentions.push(mention);
    const { call, role } = mention;
    const fn = inlineFunction(callbackOf(mention));
    if (!call || !fn) continue;
    callbacks.set(fn.node, mention);
    const floats =
      parent !== undefined && (parent.floats || call.getFunctionParent()?.node !== parent.fn.node);
    if (role === "describe") {
      const tree = parent?.tree ?? new Tree();
      if (!parent) trees.push(tree);
      open.push({ ...mention, call, fn, tree, floats, parent });
      tree.blocks.push(open.at(-1) as Block);
    } else if (parent && role !== "beforeAll" && role !== "afterAll") {
      const unit = { ...mention, call, fn, tree: parent.tree, floats, block: parent };
      parent.tree.units.push(unit);
      units.set(fn.node, unit);
    }
  }
  return { program, trees, mentions, callbacks, units, calls, dynamics };
}
