import traverse, { NodePath } from "@babel/traverse";
import { VISITOR_KEYS, type File, type Node, type Program } from "@babel/types";

/** The program, with its scopes analysed. */
export function programOf(ast: File): NodePath<Program> {
  let program!: NodePath<Program>;
  traverse(ast, {
    Program(path): void {
      program = path;
      path.stop();
    },
  });
  return program;
}

/** The paths of the wanted nodes. A second traversal by Babel would cost twice as much as the parse. */
export function findPaths(root: NodePath, isWanted: (node: Node) => boolean): NodePath[] {
  const found: NodePath[] = [];
  // The way down to the current node. A step gets its path only if a wanted node lies below it.
  const trail: { key: string; index: number; path: NodePath | undefined }[] = [];

  const currentPath = (): NodePath =>
    trail.reduce<NodePath>((parent, step) => (step.path ??= childOf(parent, step.key, step.index)), root);

  const descend = (child: Node | null | undefined, key: string, index: number): void => {
    if (!child) return;
    trail.push({ key, index, path: undefined });
    if (isWanted(child)) found.push(currentPath());
    visitChildren(child);
    trail.pop();
  };

  const visitChildren = (node: Node): void => {
    for (const key of VISITOR_KEYS[node.type] ?? []) {
      const value = Reflect.get(node, key) as Node | (Node | null)[] | null | undefined;
      if (Array.isArray(value)) value.forEach((child, index) => descend(child, key, index));
      else descend(value, key, -1);
    }
  };
  visitChildren(root.node);
  return found;
}

/** The same as `parent.get(key)[index]`, without making a path for each sibling. */
function childOf(parent: NodePath, key: string, index: number): NodePath {
  const place =
    index < 0
      ? { container: parent.node, key }
      : { container: Reflect.get(parent.node, key) as Node[], listKey: key, key: index };
  return (
    NodePath.get({ parentPath: parent, parent: parent.node, ...place } as never) as unknown as NodePath
  ).setContext();
}
