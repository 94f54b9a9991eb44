import traverse from "@babel/traverse";
import { Editor } from "./rewrite/editor";
import { moveFileHooks } from "./rewrite/file-hooks";
import { isTypeScript, parseSource } from "./analysis/parse";
import { planConversion, type LeftAlone, type Plan } from "./analysis/plan";
import { readSuite, treeAt, type Suite } from "./analysis/suite";
import { moduleOf } from "./analysis/syntax";
import { writeImports } from "./rewrite/write-imports";
import { writeTree, type Style } from "./rewrite/write-tree";
import { annotator, passToHelper, removeDeclarations } from "./rewrite/write-variables";

export interface Conversion {
  readonly output: string;
  readonly leftAlone: readonly LeftAlone[];
}

/** Converts a test file's text. Throws a SyntaxError if it does not parse. */
export function convert(source: string, fileName: string, isInModulePackage: boolean = false): Conversion {
  const ast = parseSource(source, fileName);
  if (!source.includes("beforeEach")) return { output: source, leftAlone: [] };
  const isModule =
    ast.program.sourceType === "module" ||
    /\.([cm]?tsx?|mjs)$/.test(fileName) ||
    (isInModulePackage && !fileName.endsWith(".cjs"));
  const attempt = (suite: Suite, text: string): Conversion => {
    const plan = planConversion(suite, text, fileName);
    return {
      output: plan.trees.size > 0 ? write(suite, plan, text, fileName, isModule) : source,
      leftAlone: plan.leftAlone,
    };
  };
  try {
    const suite = readSuite(ast);
    const direct = attempt(suite, source);
    const moved = direct.leftAlone.length > 0 ? moveFileHooks(suite, source, fileName) : undefined;
    const second = moved === undefined ? undefined : attempt(readSuite(parseSource(moved, fileName)), moved);
    return second?.leftAlone.length === 0 ? second : direct;
  } finally {
    traverse.cache.clear();
  }
}

function write(suite: Suite, plan: Plan, source: string, fileName: string, isModule: boolean): string {
  const editor = new Editor(source);
  const annotate = annotator(source, isTypeScript(fileName));
  const style: Style = { annotate, isTypeScript: isTypeScript(fileName), rootName: rootNameFor(suite, plan) };
  // Innermost edits first: merging hooks copies their text as it is by then.
  for (const helper of plan.helpers) passToHelper(editor, helper, annotate);
  const imports = [...plan.trees].flatMap(([tree, steps]) => [...writeTree(editor, tree, steps, style)]);
  removeDeclarations(editor, plan);
  editor.closeGaps();
  writeImports(editor, suite, [...plan.trees.keys()], new Set(imports), isModule);
  return editor.toString();
}

/** Importing `describe` replaces it for the whole file, which is harmless unless the rest needs more of Jest's. */
function rootNameFor(suite: Suite, plan: Plan): Style["rootName"] {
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
