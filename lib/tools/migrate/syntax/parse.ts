import { parse, type ParserPlugin } from "@babel/parser";
import type { File } from "@babel/types";

export function isTypeScript(fileName: string): boolean {
  return /\.[cm]?tsx?$/.test(fileName);
}

export function parseSource(source: string, fileName: string): File {
  const language: ParserPlugin[] = isTypeScript(fileName) ? ["typescript"] : ["flow"];
  // In a .ts file, `<T>value` is a cast.
  const jsx: ParserPlugin[] = /\.[cm]?ts$/.test(fileName) ? [] : ["jsx"];
  return parse(source, {
    sourceType: "unambiguous",
    allowReturnOutsideFunction: true,
    attachComment: false,
    plugins: [
      ...language,
      ...jsx,
      "decorators-legacy",
      "decoratorAutoAccessors",
      "explicitResourceManagement",
    ],
  });
}
