import type { SyncTransformer } from "@jest/transform";
import type { Config } from "@jest/types";
import { existsSync } from "node:fs";
import path from "node:path";
import { projectJest, requireIn, tryResolve } from "../../host/jest/project-jest";
import { findTypeScript } from "../../loading/typescript/config/installed";
import { setUpError } from "../../util/errors";
import { foldersFrom, readJson } from "../../util/paths";

export type Compiler = Pick<SyncTransformer, "canInstrument"> &
  Required<Pick<SyncTransformer, "getCacheKey" | "getCacheKeyAsync" | "process" | "processAsync">>;

interface TransformerModule {
  createTransformer(options?: object): Compiler;
}

/** Makes the transformer for one test file. */
export type Choice = (useESM: boolean) => Compiler;

const BABEL_EXTENSIONS: readonly string[] = [".js", ".cjs", ".mjs", ".json", ".cts", ".ts", ".mts"];
const choices: Map<string, Choice> = new Map();

/** The compiler for the TypeScript in `directory`. Each project of a monorepo may have packages of its own. */
export function choiceFor({ rootDir, cwd }: Config.ProjectConfig, directory: string): Choice {
  const id = JSON.stringify([rootDir, directory]);
  const choice = choices.get(id) ?? choose(rootDir, cwd, directory);
  choices.set(id, choice);
  return choice;
}

function choose(rootDir: string, cwd: string, directory: string): Choice {
  const places = [rootDir, cwd, __dirname];
  const file = usableTsJest(places);
  if (file) return tsJestAt(file);
  if (hasBabelConfig([rootDir, cwd], directory)) return babel;
  return findTypeScript("typescript", places)?.isNative ? native : babelWithAdvice;
}

/** Where ts-jest is, if it has a TypeScript that it can use. */
export function usableTsJest(places: readonly string[]): string | undefined {
  return places
    .map((place) => tryResolve(requireIn(place), "ts-jest"))
    .find((found) => found && hasOldTypeScript(found));
}

function hasOldTypeScript(tsJest: string): boolean {
  return parseInt(findTypeScript("typescript", [path.dirname(tsJest)])?.version ?? "") < 7;
}

/** Where Babel looks: for babel.config at the root, and for .babelrc as far up as the file's package. */
function hasBabelConfig(roots: readonly string[], directory: string): boolean {
  const has = (folder: string, name: string): boolean =>
    ["", ...BABEL_EXTENSIONS].some((extension) => existsSync(path.join(folder, name + extension)));
  if (roots.some((root) => has(root, "babel.config"))) return true;
  for (const folder of foldersFrom(directory)) {
    if (has(folder, ".babelrc")) return true;
    const manifest = path.join(folder, "package.json");
    if (existsSync(manifest)) return "babel" in readJson(manifest);
  }
  return false;
}

function load(file: string): TransformerModule {
  const loaded = projectJest().fromConfig(file) as TransformerModule & { default?: TransformerModule };
  return loaded.default ?? loaded;
}

function tsJestAt(file: string): Choice {
  const choice =
    choices.get(file) ?? ((useESM): Compiler => load(file).createTransformer(useESM ? { useESM } : {}));
  choices.set(file, choice);
  return choice;
}

function babel(): Compiler {
  return load("babel-jest").createTransformer();
}

function native(): Compiler {
  return load(require.resolve("../../typescript")).createTransformer();
}

/** Without a configuration, Babel reads only TypeScript that is also JavaScript. */
function babelWithAdvice(): Compiler {
  const compiler = babel();
  const advise = (error: unknown): never => {
    const { code, message } = error as { code?: string; message: string };
    if (code !== "BABEL_PARSE_ERROR") throw error;
    throw setUpError(
      "Nothing in this project compiles TypeScript. Install TypeScript 7.1 or later: npm install --save-dev typescript@7\n" +
        `To stay on TypeScript 5 or 6: npm install --save-dev ts-jest\n\nRead as JavaScript, ${message}`,
    );
  };
  return {
    ...compiler,
    process: (...args): ReturnType<Compiler["process"]> => {
      try {
        return compiler.process(...args);
      } catch (error) {
        return advise(error);
      }
    },
    processAsync: (...args) => compiler.processAsync(...args).catch(advise),
  };
}
