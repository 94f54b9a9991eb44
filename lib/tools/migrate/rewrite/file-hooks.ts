import { traverseFast, type Comment, type Node } from "@babel/types";
import { outsideCalls } from "../suite/outside-code";
import type { Suite } from "../suite/suite";
import { contains, startOf } from "../syntax/nodes";
import { Editor, OPENS_REGION } from "./editor";

/** A statement that marks where a file's first hook stood, until the function that replaces that hook is written there. */
export const HOOKS_PLACE = 'void "\\0";';

/**
 * If one `describe` holds all of a file's tests, the file's own `beforeEach` hooks mean the same at its top.
 * Returns the source with them moved there, if that is safe.
 * Without `marksPlace`, nothing will stand in a hook's place, so the comments that head it go with it.
 */
export function moveFileHooks(
  suite: Suite,
  source: string,
  fileName: string,
  marksPlace: boolean,
): string | undefined {
  const [tree, ...otherTrees] = suite.trees;
  const body = tree?.root.fn.node.body;
  if (!tree || otherTrees.length > 0 || body?.type !== "BlockStatement" || !body.body[0]) return undefined;
  const outside = suite.mentions.filter(({ name }) => !contains(tree.root.call.node, name.node));
  const hooks = outside.filter(({ role }) => role === "beforeEach").map(({ call }) => call?.parent as Node);
  const statements: Node[] = suite.program.node.body;
  if (hooks.length === 0 || !hooks.every((hook) => statements.includes(hook))) return undefined;
  if (outside.some(({ role }) => role === "test" || role === "describe")) return undefined;

  // Any other top-level call could declare a test that needs the hooks, or a hook that comes after them.
  const firstHook = startOf(hooks[0] as Node);
  let isMovable = outsideCalls(suite, tree.root.call.node, fileName, statements).every(
    ({ call, roles }) =>
      contains(tree.root.call.node, call.node) ||
      !(
        roles.has("test") ||
        roles.has("describe") ||
        (roles.has("beforeEach") && startOf(call.node) > firstHook)
      ),
  );
  for (const hook of hooks) {
    traverseFast(hook, (node) => {
      const isShadowed =
        "name" in node && typeof node.name === "string" && tree.root.fn.scope.hasOwnBinding(node.name);
      const isMultiLineText =
        /^(Template|String)Literal$/.test(node.type) && node.loc?.start.line !== node.loc?.end.line;
      isMovable &&= !isShadowed && !isMultiLineText;
    });
  }
  if (!isMovable) return undefined;

  const editor = new Editor(source);
  const indent = editor.indentAt(startOf(body.body[0]));
  const afterBrace =
    startOf(body) + 1 + (/^[ \t]*\/\/[^\r\n]*/.exec(source.slice(startOf(body) + 1))?.[0].length ?? 0);
  for (const hook of hooks) {
    const isMarked = marksPlace && hook === hooks[0];
    const heading = isMarked ? undefined : headingOf(suite, hook);
    const text = editor.cutStatement(
      { start: heading?.start ?? hook.start, end: hook.end } as Node,
      indent,
      isMarked ? HOOKS_PLACE : undefined,
    );
    editor.appendLeft(afterBrace, editor.newline + text + editor.newline);
  }
  editor.closeGaps();
  return editor.toString();
}

/** The first of the line comments between a statement and the one before it. */
function headingOf({ file, program }: Suite, statement: Node): Comment | undefined {
  const previous = program.node.body.findLast((each) => startOf(each) < startOf(statement))?.loc?.end.line;
  if (previous === undefined) return undefined;
  const between = (file.comments ?? []).filter(
    ({ loc, start }) => loc!.start.line > previous && start! < startOf(statement),
  );
  return between.every(({ type, value }) => type === "CommentLine" && !OPENS_REGION.test(`//${value}`))
    ? between[0]
    : undefined;
}

export function findHooksPlace({ program }: Suite, source: string): Node | undefined {
  return program.node.body.find((statement) => source.startsWith(HOOKS_PLACE, startOf(statement)));
}
