import type { Binding, NodePath } from "@babel/traverse";
import type { CallExpression, File, Identifier, Node, Program } from "@babel/types";
import { findPaths, programOf } from "../syntax/find-paths";
import { readJestCall, ROLES, type JestCall, type Role } from "../syntax/jest-calls";
import {
  contains,
  endOf,
  inlineFunction,
  keyOf,
  lineOf,
  memberName,
  startOf,
  type InlineFunction,
} from "../syntax/nodes";

/** The title of the describe that stands for a root with no name. */
export const NAMELESS = "\0";

/** A top-level `describe`. Either all its tests and hooks become the builder's, or none does. */
export class Tree {
  readonly blocks: Block[] = [];
  readonly units: Unit[] = [];
  readonly mentions: Mention[] = [];
  reason: string | undefined;
  /** Its tests rely on promises that settle between the hooks. */
  settles = false;
  /** No declared type is left to be inferred from a call. */
  statesEveryType = false;

  refuse(node: Node, reason: string): void {
    this.reason ??= `${reason} (line ${lineOf(node)})`;
  }

  get root(): Block {
    return this.blocks[0] as Block;
  }

  /** Undefined if it is computed, or has none. */
  get title(): string | undefined {
    const [first] = this.root.call.node.arguments;
    return first?.type === "StringLiteral" && !this.root.table && !this.root.isNameless
      ? first.value
      : undefined;
  }
}

export interface Mention extends JestCall {
  /** The innermost block that it is written in. */
  readonly block: Block | undefined;
}

interface Declared extends JestCall {
  readonly call: NodePath<CallExpression>;
  readonly fn: InlineFunction;
  readonly tree: Tree;
  /** It sits in a function of the user's, which may be called from a deeper block. */
  readonly isInHelper: boolean;
}

export interface Block extends Declared {
  readonly parent: Block | undefined;
  readonly units: Unit[];
  readonly isNameless: boolean;
  hasBlocks: boolean;
}

/** A test, a `beforeEach` or an `afterEach`. */
export interface Unit extends Declared {
  readonly block: Block;
}

/** A test file, as Jest's calls structure it. */
export interface Suite {
  readonly file: File;
  readonly program: NodePath<Program>;
  readonly trees: readonly Tree[];
  readonly mentions: readonly Mention[];
  readonly mentionNames: readonly NodePath<Identifier>[];
  readonly roleOf: (name: NodePath<Identifier>) => Role;
  /** The callback of each test, hook and block. */
  readonly callbacks: ReadonlyMap<Node, JestCall>;
  readonly units: ReadonlyMap<Node, Unit>;
  readonly blocks: ReadonlyMap<Node, Block>;
  /** The calls that are Jest's own. */
  readonly jestCalls: ReadonlySet<Node | undefined>;
  /** The calls, `this`, `arguments` and `eval`, in source order, for the checks to look through. */
  readonly calls: readonly NodePath<CallExpression>[];
  readonly dynamics: readonly NodePath[];
  /** Each `typeof` in a type, by the binding that it names. Babel counts only some of them as references. */
  readonly typeQueries: ReadonlyMap<Binding | undefined, readonly Node[]>;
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
  let low = 0;
  let high = items.length;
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

/** Says, of each node in source order, whether a check may look at it. Most of a file is calls in tests that none does. */
function interest(): (node: Node) => boolean {
  let testEnd = 0;
  return (node) => {
    if (node.type === "Identifier")
      return ROLES.has(node.name) || node.name === "arguments" || node.name === "eval";
    if (node.type !== "CallExpression") return node.type === "ThisExpression" || node.type === "TSTypeQuery";
    const { callee } = node;
    const name = keyOf(callee);
    if (startOf(node) < testEnd)
      return callee.type === "MemberExpression"
        ? /^(then|catch|finally)$/.test(memberName(callee) ?? "")
        : name !== "expect";
    if ((name === "it" || name === "test") && node.arguments[0]?.type === "StringLiteral")
      testEnd = endOf(node);
    return true;
  };
}

export function readSuite(ast: File): Suite {
  const found: JestCall[] = [];
  const calls: NodePath<CallExpression>[] = [];
  const dynamics: NodePath[] = [];
  const typeQueries = new Map<Binding | undefined, Node[]>();
  const program = programOf(ast);
  for (const path of findPaths(program, interest()).sort((a, b) => startOf(a.node) - startOf(b.node))) {
    if (path.isCallExpression()) {
      calls.push(path);
    } else if (path.isTSTypeQuery()) {
      let name = path.node.exprName;
      while (name.type === "TSQualifiedName") name = name.left;
      const binding = path.scope.getBinding(keyOf(name) ?? "");
      typeQueries.set(binding, [...(typeQueries.get(binding) ?? []), path.node]);
    } else if (path.isIdentifier() && ROLES.has(path.node.name)) {
      const mention = readJestCall(path);
      if (mention) found.push(mention);
    } else if (path.key !== "property" && path.key !== "key") {
      dynamics.push(path);
    }
  }

  const trees: Tree[] = [];
  const callbacks = new Map<Node, JestCall>();
  const units = new Map<Node, Unit>();
  const blocks = new Map<Node, Block>();
  const mentions: Mention[] = [];
  const open: Block[] = [];
  for (const mention of found) {
    while (open.length > 0 && !contains((open.at(-1) as Block).fn.node, mention.name.node)) open.pop();
    const parent = open.at(-1);
    mentions.push(Object.assign(mention, { block: parent }));
    parent?.tree.mentions.push(mentions.at(-1) as Mention);
    const { name, role, modifiers, table, call } = mention;
    const fn = inlineFunction(callbackOf(mention));
    if (!call || !fn) continue;
    callbacks.set(fn.node, mention);
    const isInHelper = parent !== undefined && (parent.isInHelper || !isDeclaredInPlace(call, parent));
    if (role === "describe") {
      const tree = parent?.tree ?? new Tree();
      if (!parent) trees.push(tree);
      const [title] = call.node.arguments;
      const isNameless = title?.type === "StringLiteral" && title.value === NAMELESS;
      const block: Block = {
        name,
        role,
        modifiers,
        table,
        call,
        fn,
        tree,
        isInHelper,
        parent,
        units: [],
        isNameless,
        hasBlocks: false,
      };
      for (const list of [open, tree.blocks]) list.push(block);
      if (parent) parent.hasBlocks = true;
      blocks.set(fn.node, block);
    } else if (parent && role !== "beforeAll" && role !== "afterAll") {
      const unit = { name, role, modifiers, table, call, fn, tree: parent.tree, isInHelper, block: parent };
      for (const list of [parent.units, parent.tree.units]) list.push(unit);
      units.set(fn.node, unit);
    }
  }
  const jestCalls = new Set(mentions.flatMap(({ call, table }) => [call?.node, table?.node]));
  const mentionNames = mentions.map(({ name }) => name);
  const roleOf: Suite["roleOf"] = ({ node }) => ROLES.get(node.name) as Role;
  return {
    file: ast,
    program,
    trees,
    mentions,
    mentionNames,
    roleOf,
    callbacks,
    units,
    blocks,
    jestCalls,
    calls,
    dynamics,
    typeQueries,
  };
}

/** Whether only loops stand between the call and its block. */
function isDeclaredInPlace(call: NodePath, block: Block): boolean {
  const fn = call.getFunctionParent();
  if (!fn || fn.node === block.fn.node) return true;
  const isLoop =
    fn.parent.type === "CallExpression" && /^(forEach|map)$/.test(memberName(fn.parent.callee) ?? "");
  return isLoop && isDeclaredInPlace(fn, block);
}
