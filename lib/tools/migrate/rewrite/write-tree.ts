import type { Node } from "@babel/types";
import type { Step, Steps } from "../suite/steps";
import type { Block, Tree } from "../suite/suite";
import { SPELLINGS, type JestCall } from "../syntax/jest-calls";
import { endOf, startOf } from "../syntax/nodes";
import type { Editor } from "./editor";
import type { FixtureTypes } from "./fixture-types";
import type { Lifts } from "./lifts";
import { braced, unusedName } from "./names";
import { composeFactory, writeFactory } from "./write-factory";
import { composeFields } from "./write-fields";
import type { LiftedCode } from "./write-lift";
import { isPointless, writeStep } from "./write-step";

/** `describe`, unless the file still needs Jest's own. */
export type RootName = "describe" | "rootContext";

/** What is left to do for a tree, once the whole file's other edits are made. */
export interface WrittenTree {
  /** The names that it needs from the package. */
  readonly imports: ReadonlySet<string>;
  /** The mentions of `describe` that are no longer Jest's. */
  readonly describes: readonly Node[];
  readonly lifted: ReadonlyMap<Step, LiftedCode>;
}

/** Rewrites one tree in place, except for its fixtures' types and the factories that leave their blocks. */
export function writeTree(
  editor: Editor,
  tree: Tree,
  steps: Steps,
  types: FixtureTypes,
  lifts: Lifts,
  rootName: RootName,
): WrittenTree {
  // In TypeScript, a block that adds fields has a new type, and so takes a builder of its own.
  const hasBuilder = (block: Block): boolean =>
    !block.parent || (types.isTypeScript && steps.fieldsAddedBy(block).length > 0);
  const builders = new Map<Block | undefined, Set<string>>(
    tree.blocks.filter(hasBuilder).map((block) => [block, new Set()]),
  );
  const take = (block: Block | undefined, verb: string): unknown =>
    builders.get(block)?.add(verb) ?? take(block?.parent, verb);

  const gone = new Set<Node>();
  const lifted = new Map<Step, LiftedCode>();
  for (const step of steps.all) {
    const [unit] = step.units;
    if (step.isFactory) {
      const inherited = steps.fieldsAt(step.block.parent);
      const lift = lifts.get(step.block);
      for (const { name } of step.units) gone.add(name.node);
      if (lift) {
        lifted.set(
          step,
          lift.isFields
            ? { body: composeFields(editor, step, types) }
            : composeFactory(editor, step, inherited, types),
        );
        if (lift.derives) take(step.block.parent, "describe");
        continue;
      }
      const verb =
        step.provides.size === 0 ? "beforeEach" : inherited.length > 0 ? "deriveFixture" : "fixture";
      const local =
        verb === "beforeEach" ? verb : editor.freeName(verb, verb === "fixture" ? "makeFixture" : "derive");
      writeFactory(editor, step, composeFactory(editor, step, inherited, types), local);
      take(step.block, local === verb ? verb : `${verb}: ${local}`);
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
  // Below a block that takes the builder's describe, that is what the name means.
  const seesBuilders = ({ parent }: Block): boolean =>
    parent !== undefined && (builders.get(parent)?.has("describe") || seesBuilders(parent));
  const ours = tree.blocks.filter((block) => {
    const isNamedDescribe = block.name.node.name === "describe";
    if (lifts.get(block)?.derives || (!builders.has(block) && isNamedDescribe && seesBuilders(block)))
      take(block.parent, rename(block, undefined));
    else if (builders.has(block))
      imports.add(rename(block, block.isNameless || seesBuilders(block) ? "rootContext" : rootName));
    // Importing describe makes every describe.each ours, and those hand their blocks a builder first.
    else if (rootName === "describe" && isNamedDescribe && block.table) imports.add(rootName);
    else return false;
    return true;
  });
  for (const block of ours) {
    const verbs = builders.get(block);
    if (verbs?.size) editor.prependParameters(block.fn.node, braced([...verbs]));
    else if (block.fn.node.params.length > 0)
      editor.prependParameters(block.fn.node, unusedName(editor, "builder"));
    if (block.isNameless)
      editor.remove(startOf(block.call.node.arguments[0] as Node), startOf(block.fn.node));
    if (types.isTypeScript) keepTemplateTyped(editor, block);
  }
  return { imports, describes: ours.map(({ name }) => name.node), lifted };
}

/** Jest types the cells of a template table as `any`, and the builder as `unknown`. */
function keepTemplateTyped(editor: Editor, { table }: JestCall): void {
  if (table?.isTaggedTemplateExpression() && !table.node.typeParameters)
    editor.appendLeft(endOf(table.node.tag), "<any>");
}
