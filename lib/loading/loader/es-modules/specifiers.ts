import path from "node:path";
import { fileURLToPath } from "node:url";
import { setUpError } from "../../../util/errors";
import { isPath } from "../tsconfig-paths";

const CODE: readonly string[] = [
  "",
  ".js",
  ".mjs",
  ".cjs",
  ".jsx",
  ".ts",
  ".mts",
  ".cts",
  ".tsx",
  ".json",
  ".node",
];

/** An import's specifier is a URL. Gives the names that it may stand for, the likeliest first, and its query or fragment. */
export function readSpecifier(specifier: string): { names: [string, ...string[]]; suffix: string } {
  if (specifier.startsWith("file:")) {
    const url = new URL(specifier);
    return { names: [fileURLToPath(url)], suffix: url.search + url.hash };
  }
  if (!/[?#%]/.test(specifier) || !isPath(specifier)) return { names: [specifier], suffix: "" };
  const [name = ""] = specifier.split(/[?#]/);
  // Bundlers also take a name as it is written.
  return { names: [decoded(name), name, specifier], suffix: specifier.slice(name.length) };
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function readDataUrl(url: string): { isJson: boolean; text: string } {
  const comma = url.indexOf(",");
  const [type = "", ...options] = url.slice("data:".length, comma).split(";");
  if (!/^(text|application)\/(javascript|json)$/.test(type))
    throw setUpError(
      `A data: URL of the type "${type}" cannot be imported. Use text/javascript or application/json.`,
    );
  const body = decoded(url.slice(comma + 1));
  return {
    isJson: type.endsWith("json"),
    text: options.includes("base64") ? Buffer.from(body, "base64").toString() : body,
  };
}

/** The error for a file that only a bundler could import, such as a style sheet. */
export function assetError(file: string, importer: string): Error | undefined {
  const extension = path.extname(file);
  if (CODE.includes(extension)) return undefined;
  return setUpError(
    `${importer} imports ${file}, which is not JavaScript. Only a bundler can load that. ` +
      `Give Jest a stand-in for it, as in moduleNameMapper: { "\\\\${extension}$": "<rootDir>/stub.js" }, or a transform.`,
  );
}
