// The compiler's CommonJS, made to behave as the project's own build does. No edit moves anything that has a mapping, so the
// source map stands. What they add is hoisted from the end.
import type { AnyNode, CallExpression, Program } from "acorn";
import { lexicalNames } from "../../../util/references";
import { acorn, forEachChild } from "../../../util/syntax-tree";
import { applyEdits, inOrder, type Edit } from "../../../util/text";

export interface ModuleRules {
  /** Whether `import * as x` is the module itself, as it is without `esModuleInterop`. */
  readonly lacksInterop: boolean;
  /** The names of the modules whose default import is all of the module, as Node has it for CommonJS. */
  readonly importedWhole: readonly string[];
  /** The same for `import()`. */
  readonly calledWhole: readonly string[];
}

const HELPERS = {
  // The module itself if it has a default, as without the interop. Otherwise a default import still gets the module.
  __interop:
    '(m) { return (m && m.__esModule) || "default" in Object(m) ? m : Object.create(Object(m), { default: { value: m } }); }',
  __whole: "(m) { return Object.create(Object(m), { default: { value: m } }); }",
  __meta:
    '() { const urlOf = (file) => require("node:url").pathToFileURL(file).href, url = urlOf(__filename); ' +
    'const resolve = (name) => /^(\\.{0,2}\\/|[a-z]+:)/.test(name) ? new (require("node:url").URL)(name, url).href : require("node:module").isBuiltin(name) ? "node:" + name : urlOf(require.resolve(name)); ' +
    "return (__meta.value ??= { url, filename: __filename, dirname: __dirname, resolve }); }",
  __jests: "(name) { return require(name); }",
};
// What Jest's wrapper declares. An ES module may declare them for itself.
const WRAPPER_NAMES: readonly string[] = ["require", "module", "__dirname", "__filename", "jest"];
// This only spares most files the parser.
const MAY_NEED_EDITS =
  /import\.meta|\b(const|let|class)\b[^;=]*\b(require|module|__dirname|__filename|jest)\b/;

export function parseOutput(code: string): Program {
  return acorn().parse(code, {
    ecmaVersion: "latest",
    sourceType: "script",
    allowImportExportEverywhere: true,
    allowReturnOutsideFunction: true,
    allowAwaitOutsideFunction: true,
    checkPrivateFields: false,
  });
}

/** The name in `require("name")`. */
export function requiredBy(node: AnyNode | undefined): string | undefined {
  if (node?.type !== "CallExpression" || node.callee.type !== "Identifier" || node.callee.name !== "require")
    return undefined;
  const [name] = node.arguments;
  return name?.type === "Literal" && typeof name.value === "string" ? name.value : undefined;
}

export function withModuleForms(code: string, rules: ModuleRules): string {
  const editsInterop =
    (rules.lacksInterop || rules.importedWhole.length + rules.calledWhole.length > 0) &&
    code.includes("__import");
  if (!editsInterop && !MAY_NEED_EDITS.test(code)) return code;
  const program = parseOutput(code);
  const ownNames = lexicalNames(program.body.filter((each) => each.type !== "FunctionDeclaration")).filter(
    (name) => WRAPPER_NAMES.includes(name),
  );
  const edits: Edit[] = [];
  const helpers = new Set<keyof typeof HELPERS>();
  const replace = (
    { start, end }: AnyNode,
    helper?: keyof typeof HELPERS,
    text: string = helper ?? "",
  ): void => {
    if (helper) helpers.add(helper);
    edits.push({ start, end, text: text.padStart(end - start) });
  };
  const visit = (node: AnyNode, parent: AnyNode, isTopLevel: boolean): void => {
    if (node.type === "MetaProperty" && node.meta.name === "import") replace(node, "__meta", "__meta()");
    if (node.type === "CallExpression") {
      const helper = interopFor(node, parent, rules);
      if (helper !== undefined) replace(node.callee, helper || undefined);
      // The compiler's own calls, which a `const require` of the user's would hide.
      if (isTopLevel && ownNames.includes("require") && requiredBy(node) !== undefined)
        replace(node.callee, "__jests");
    }
    forEachChild(node, (child) => visit(child, node, isTopLevel && !("params" in node)));
  };
  visit(program, program, true);
  // In a block, the module's own names hide the wrapper's.
  const [first] = program.body;
  const blockAt = first && "directive" in first ? first.end : 0;
  if (ownNames.length > 0)
    edits.push(
      { start: blockAt, end: blockAt, text: "{" },
      { start: code.length, end: code.length, text: "\n}" },
    );
  return (
    applyEdits(code, inOrder(edits)) +
    [...helpers].map((name) => `\nfunction ${name}${HELPERS[name]}`).join("")
  );
}

/** What takes the place of the helper in `__importStar(require(…))`: another helper, none at all, or undefined to leave it. */
function interopFor(
  { callee, arguments: [argument] }: CallExpression,
  parent: AnyNode,
  rules: ModuleRules,
): keyof typeof HELPERS | "" | undefined {
  const helper = callee.type === "MemberExpression" ? callee.property : callee;
  const name = helper.type === "Identifier" ? helper.name : "";
  if ((name !== "__importStar" && name !== "__importDefault") || argument?.type !== "CallExpression")
    return undefined;
  // The compiler turns an import() into a callback of a promise.
  const whole = parent.type === "ArrowFunctionExpression" ? rules.calledWhole : rules.importedWhole;
  if (whole.includes(requiredBy(argument) ?? "")) return "__whole";
  if (!rules.lacksInterop) return undefined;
  // The compiler makes up a name such as `path_1` for an import that has a default, and keeps that of `* as path`.
  const isMadeUp =
    parent.type === "VariableDeclarator" && parent.id.type === "Identifier" && /_\d+$/.test(parent.id.name);
  return name === "__importDefault" || isMadeUp ? "__interop" : "";
}
