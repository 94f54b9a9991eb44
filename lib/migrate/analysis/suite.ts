import type { NodePath } from "@babel/traverse";
import type { CallExpression, File, Node, Program } from "@babel/types";
import { findPaths, programOf } from "./find-paths";
import { readJestCall, ROLES, type JestCall } from "./jest-calls";
import { contains, endOf, inlineFunction, lineOf, startOf, type InlineFunction } from "./syntax";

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
  /** The calls that are Jest's own. */
  readonly jestCalls: ReadonlySet<Node | undefined>;
  /** Every call, `this`, `arguments` and `eval`, in source order, for the checks to look through. */
  readonly calls: readonly NodePath<CallExpression>[];
  readonly dynamics: readonly NodePath[];
}

export function isWithin(inner: Block | undefined, outer: Block): boolean {
  return inner !== undefined && (inner === outer || isWithin(inner.parent, outer));
}

export function treeAt({ trees }: Suite, node: Node): Tree | undefined {
  const tree = trees[countBefore(trees, startOf(node) + 1, ({ root }) => root.call.node) - 1];
  return tree && contains(tree.root.call.node, node) ? tree : undefined;
}

/** The paths inside `region`, of a list in source order. */
export function within<Path extends NodePath>(paths: readonly Path[], region: Node): Path[] {
  const before = (position: number): number => countBefore(paths, position, ({ node }) => node);
  return paths.slice(before(startOf(region)), before(endOf(region)));
}

// A binary search, since a file may have thousands of trees.
function countBefore<T>(items: readonly T[], position: number, nodeOf: (item: T) => Node): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (startOf(nodeOf(items[middle] as T)) < position) low = middle + 1;
    else high = middle;
  }
  return low;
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
  for (const path of findPaths(program, isOfInterest).sort((a, b) => startOf(a.node) - startOf(b.node))) {
    if (path.isCallExpression()) {
      calls.push(path);
    } else if (path.isIdentifier() && ROLES.has(path.node.name)) {
      const mention = readJestCall(path);
      if (mention) mentions.push(mention);
    } else if (path.key !== "property" && path.key !== "key") {
      dynamics.push(path);
    }
  }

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
  const jestCalls = new Set(mentions.flatMap(({ call, table }) => [call?.node, table?.node]));
  return { program, trees, mentions, callbacks, units, jestCalls, calls, dynamics };
}
