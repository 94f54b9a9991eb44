import type { BlockStatement, Node } from "@babel/types";
import type { Editor } from "./editor";
import { SPELLINGS, type JestCall } from "../analysis/jest-calls";
import { moveLocalTypes } from "../analysis/local-types";
import { fieldsAt } from "../analysis/plan";
import type { Step } from "../analysis/steps";
import type { Block, Tree } from "../analysis/suite";
import { contains, endOf, startOf } from "../analysis/syntax";
import { braced, namesOf, writeFactory } from "./write-factory";
import { writeDefinition, type Annotate } from "./write-variables";

export interface Style {
  readonly annotate: Annotate;
  readonly isTypeScript: boolean;
  /** `describe`, unless the file still needs Jest's own. */
  readonly rootName: "describe" | "rootContext";
}

/** Rewrites one tree in place. Returns the names that it needs from the package. */
export function writeTree(editor: Editor, tree: Tree, steps: readonly Step[], style: Style): Set<string> {
  // In TypeScript, a block that adds fields states the new type, and so takes a builder of its own.
  const addsFields = (block: Block): boolean =>
    fieldsAt(block, steps).some((field) => !fieldsAt(block.parent, steps).includes(field));
  const builders = new Map<Block, Set<string>>(
    tree.blocks
      .filter((block) => !block.parent || (style.isTypeScript && addsFields(block)))
      .map((block) => [block, new Set()]),
  );
  const take = (node: Node, verb: string): void =>
    void [...builders].findLast(([{ fn }]) => contains(fn.node, node))?.[1].add(verb);
  // Only the builder's `describe` has `.each`.
  const takesDescribe = style.rootName === "describe" && tree.blocks.some(({ table }) => table);
  if (takesDescribe) take(tree.root.fn.node, "describe");

  const gone = new Set<Node>();
  for (const step of steps) {
    const [unit] = step.units;
    for (const definition of step.definitions) writeDefinition(editor, definition, style.annotate);
    if (step.isFactory) {
      const inherited = fieldsAt(step.block.parent, steps);
      const verb =
        step.provides.size === 0 ? "beforeEach" : inherited.length > 0 ? "deriveFixture" : "fixture";
      const local =
        verb === "beforeEach" ? verb : editor.freeName(verb, verb === "fixture" ? "makeFixture" : "derive");
      writeFactory(editor, step, inherited, local);
      if (style.isTypeScript) moveLocalTypes(editor, step);
      take(unit.call.node, local === verb ? verb : `${verb}: ${local}`);
      for (const { name } of step.units) gone.add(name.node);
    } else if (
      step.clears.length > 0 &&
      step.clears.length === (unit.fn.node.body as BlockStatement).body.length
    ) {
      editor.removeStatement(unit.call.parent);
      gone.add(unit.name.node);
    } else {
      for (const { node } of step.clears) editor.removeStatement(node);
      const unused = unit.fn.node.params.length > 0 ? editor.freeName("_", "_fixture") : "";
      const parameter = step.needs.length > 0 ? braced(namesOf(step.needs)) : unused;
      if (parameter) editor.prependParameters(unit.fn.node, parameter);
      if (style.isTypeScript) keepTemplateTyped(editor, unit);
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
    if (isOurs && !gone.has(mention.name.node)) take(mention.name.node, rename(mention, undefined));
  }
  for (const block of tree.blocks) {
    const verbs = builders.get(block);
    if (verbs) {
      imports.add(rename(block, block.parent && takesDescribe ? "rootContext" : style.rootName));
      const fields = style.isTypeScript ? fieldsAt(block, steps) : [];
      const type = fields.map((field) => field.name + style.annotate(field)).join("; ");
      if (type) editor.appendLeft(endOf(block.call.node.callee), `<{ ${type} }>`);
      if (verbs.size > 0) editor.prependParameters(block.fn.node, braced([...verbs]));
    } else if (takesDescribe && block.table && block.name.node.name === "describe") {
      if (block.fn.node.params.length > 0)
        editor.prependParameters(block.fn.node, editor.freeName("_", "_fixture"));
      if (style.isTypeScript) keepTemplateTyped(editor, block);
    }
  }
  return imports;
}

/** Jest types the cells of a template table as `any`, and the builder as `unknown`. */
function keepTemplateTyped(editor: Editor, { table }: JestCall): void {
  if (table?.isTaggedTemplateExpression() && !table.node.typeParameters)
    editor.appendLeft(endOf(table.node.tag), "<any>");
}
