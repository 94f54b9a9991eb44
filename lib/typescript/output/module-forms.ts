// These edits keep every position, so the source map stands. What they add is hoisted from the end.
import type { Node } from "@babel/types";

const INTEROP: RegExp = /(\b[\w$]+_\d+ = )?((?:\btslib_\d+\.)?__import(Star|Default))(?=\(require\()/g;

// The module itself if it has a default, as without the interop. Otherwise a default import still gets the module.
const INTEROP_HELPER: string = `
function __interop(m) { return (m && m.__esModule) || "default" in Object(m) ? m : Object.create(Object(m), { default: { value: m } }); }`;

const META_HELPER: string = `
function __meta() { return (__meta.value ??= { url: require("node:url").pathToFileURL(__filename).href, filename: __filename, dirname: __dirname }); }`;

/** Makes `import * as x` the module itself, as it is without `esModuleInterop`. */
export function withoutInterop(code: string): string {
  let needsHelper = false;
  const edited = code.replace(INTEROP, (_, generatedName: string = "", helper: string, kind: string) => {
    const hasDefault = generatedName !== "" || kind === "Default";
    needsHelper ||= hasDefault;
    return generatedName + (hasDefault ? "__interop" : "").padStart(helper.length);
  });
  return needsHelper ? edited + INTEROP_HELPER : edited;
}

/** The compiler leaves `import.meta` in CommonJS, where it is a syntax error. */
export function withImportMeta(code: string): string {
  if (!code.includes("import.meta")) return code;
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- few files need it
  const { parse } = require("@babel/parser") as typeof import("@babel/parser");
  const nodes: unknown[] = [
    parse(code, { sourceType: "module", errorRecovery: true, attachComment: false }).program,
  ];
  let edited = code;
  while (nodes.length > 0) {
    const node = nodes.pop() as Node | null;
    if (typeof node !== "object" || !node) continue;
    if (node.type !== "MetaProperty" || node.meta.name !== "import")
      for (const part of Object.values(node)) nodes.push(part);
    else edited = edited.slice(0, node.start ?? 0) + "(__meta()) " + edited.slice(node.end ?? 0);
  }
  return edited === code ? code : edited + META_HELPER;
}
