import type { ConversionPlan } from "../analysis/plan";
import { takesDone } from "../suite/jest-usage";
import { treeAt, type Suite } from "../suite/suite";
import { moduleOf } from "../syntax/nodes";
import { isTypeScript } from "../syntax/parse";
import { Editor } from "./editor";
import { findHooksPlace } from "./file-hooks";
import { FixtureTypes } from "./fixture-types";
import { planLifts, type Lift, type Lifts } from "./lifts";
import { dropImportsOfDone, writeDoneHelper } from "./write-done";
import { writeHelpers } from "./write-helpers";
import { writeImports } from "./write-imports";
import { writeLift } from "./write-lift";
import { writeTree, type RootName } from "./write-tree";
import { removeDeclarations } from "./write-variables";

/** The file's new text. */
export function writeFile(
  suite: Suite,
  plan: ConversionPlan,
  source: string,
  fileName: string,
  isModule: boolean,
): string {
  const editor = new Editor(source);
  const lifts: Lifts = isTypeScript(fileName) ? planLifts(editor, suite, plan, fileName) : new Map();
  const types = new FixtureTypes(editor, plan, isTypeScript(fileName), lifts);
  const trees = suite.trees.filter((tree) => plan.trees.has(tree));
  const rootName = rootNameFor(suite, plan);
  const waiting = trees.find(({ units }) => units.some(takesDone));
  if (waiting) writeDoneHelper(editor, suite.program.node, waiting, types.isTypeScript);
  if (waiting && types.isTypeScript)
    dropImportsOfDone(
      editor,
      suite.program.node,
      trees.flatMap(({ units }) => units.filter(takesDone)),
    );
  // Innermost edits first: merging hooks copies their text as it is by then.
  writeHelpers(editor, plan, types);
  const written = [...plan.trees].map(([tree, steps]) =>
    writeTree(editor, tree, steps, types, lifts, rootName),
  );
  const blocks = trees.flatMap((tree) => tree.blocks);
  if (types.isTypeScript) types.write(blocks);
  removeDeclarations(editor, plan);
  const hooksPlace = findHooksPlace(suite, source);
  for (const [step, factory] of written.flatMap(({ lifted }) => [...lifted]))
    writeLift(editor, step, factory, lifts.get(step.block) as Lift, types.aliasOf(step.block), hooksPlace);
  editor.closeGaps();
  const imports = new Set(written.flatMap((each) => [...each.imports]).sort());
  writeImports(editor, suite, trees, imports, new Set(written.flatMap((each) => each.describes)), isModule);
  return editor.toString();
}

/** Importing `describe` replaces it for the whole file, which is harmless unless the rest needs more of Jest's. */
function rootNameFor(suite: Suite, plan: ConversionPlan): RootName {
  const binding = suite.program.scope.getBinding("describe");
  if (binding && moduleOf(binding.path) === "minutest-jest") return "describe";
  const needsJests = suite.mentions.some(({ name, modifiers, call }) => {
    const tree = treeAt(suite, name.node);
    if (name.node.name !== "describe" || (tree && plan.trees.has(tree))) return false;
    return (
      call?.node.arguments.length !== 2 ||
      modifiers.some((modifier) => modifier !== "skip" && modifier !== "only")
    );
  });
  return needsJests ? "rootContext" : "describe";
}
