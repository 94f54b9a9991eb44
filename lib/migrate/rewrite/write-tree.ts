import type { Node } from "@babel/types";
import { SPELLINGS, type JestCall } from "../analysis/jest-calls";
import type { Steps } from "../analysis/steps";
import type { Block, Tree } from "../analysis/suite";
import { endOf, startOf } from "../analysis/syntax";
import type { Editor } from "./editor";
import type { FixtureTypes } from "./fixture-types";
import { braced } from "./names";
import { writeFactory } from "./write-factory";
import { isPointless, writeStep } from "./write-step";

/** `describe`, unless the file still needs Jest's own. */
export type RootName = "describe" | "rootContext";

/** Rewrites one tree in place, except for its fixtures' types. Returns the names that it needs from the package. */
export function writeTree(
  editor: Editor,
  tree: Tree,
  steps: Steps,
  types: FixtureTypes,
  rootName: RootName,
): Set<string> {
  // In TypeScript, a block that adds fields states the new type, and so takes a builder of its own.
  const hasBuilder = (block: Block): boolean =>
    !block.parent || (types.isTypeScript && steps.fieldsAddedBy(block).length > 0);
  const builders = new Map<Block | undefined, Set<string>>(
    tree.blocks.filter(hasBuilder).map((block) => [block, new Set()]),
  );
  const take = (block: Block | undefined, verb: string): unknown =>
    builders.get(block)?.add(verb) ?? take(block?.parent, verb);

  const gone = new Set<Node>();
  for (const step of steps.all) {
    const [unit] = step.units;
    if (step.isFactory) {
      const inherited = steps.fieldsAt(step.block.parent);
      const verb =
        step.provides.size === 0 ? "beforeEach" : inherited.length > 0 ? "deriveFixture" : "fixture";
      const local =
        verb === "beforeEach" ? verb : editor.freeName(verb, verb === "fixture" ? "makeFixture" : "derive");
      writeFactory(editor, step, inherited, local, types);
      take(step.block, local === verb ? verb : `${verb}: ${local}`);
      for (const { name } of step.units) gone.add(name.node);
    } else if (isPointless(step)) {
      editor.removeStatement(unit.call.parent);
      gone.add(unit.name.node);
    } else {
      writeStep(editor, step, types);
      if (types.isTypeScript) keepTemplateTyped(editor, unit);
    }
  }

  const imports = new Set<string>();
  const rename = ({ name: { node } }: JestCall, to: string | undefined): string => {
    const spelling = (SPELLINGS[node.name] ?? node.name).replace(/^\w+/, (first) => to ?? first);
    if (spelling !== node.name) editor.overwrite(startOf(node), endOf(node), spelling, { contentOnly: true });
    return spelling.replace(/\..*/, "");
  };
  for (const mention of tree.mentions) {
    const isOurs = mention.role === "test" || mention.role.endsWith("Each");
    if (isOurs && !gone.has(mention.name.node)) take(mention.block, rename(mention, undefined));
  }
  for (const block of tree.blocks) {
    const verbs = builders.get(block);
    if (verbs) imports.add(rename(block, block.isNameless ? "rootContext" : rootName));
    else if (rootName !== "describe" || block.name.node.name !== "describe" || !block.table) continue;
    // Importing describe makes every describe.each ours, and those hand their blocks a builder first.
    else imports.add(rootName);
    if (verbs?.size) editor.prependParameters(block.fn.node, braced([...verbs]));
    else if (block.fn.node.params.length > 0)
      editor.prependParameters(block.fn.node, editor.freeName("_", "_fixture"));
    if (block.isNameless)
      editor.remove(startOf(block.call.node.arguments[0] as Node), startOf(block.fn.node));
    if (types.isTypeScript) keepTemplateTyped(editor, block);
  }
  return imports;
}

/** Jest types the cells of a template table as `any`, and the builder as `unknown`. */
function keepTemplateTyped(editor: Editor, { table }: JestCall): void {
  if (table?.isTaggedTemplateExpression() && !table.node.typeParameters)
    editor.appendLeft(endOf(table.node.tag), "<any>");
}
