import type { Config } from "@jest/types";
import type { TsConfigResult } from "get-tsconfig";
import { existsSync } from "node:fs";
import { builtinModules } from "node:module";
import path from "node:path";
import type { PathConditionsMap } from "resolve-pkg-maps";
import { CODE_FILE, TYPESCRIPT_FILE } from "../../util/paths";
import { getTsconfig, Tsconfigs } from "../tsconfig/tsconfigs";
import type { Packages } from "./packages";

/** The files that a name may mean, in the order that `tsc` tries them. */
export interface Aliases {
  readonly beforePackages: readonly string[];
  readonly afterPackages: readonly string[];
}

/** One project's `paths` and `baseUrl`, and the sources behind a package.json's `imports` and `exports`. */
export class TsconfigPaths {
  readonly #tsconfigs: Tsconfigs;
  readonly #byFile: Map<string, TsConfigResult | undefined> = new Map();
  readonly #matchers: Map<TsConfigResult, ((name: string) => string[]) | null> = new Map();
  readonly #builtins: Map<TsConfigResult, readonly string[]> = new Map();

  constructor(
    private readonly config: Config.ProjectConfig,
    private readonly packages: Packages,
  ) {
    this.#tsconfigs = new Tsconfigs(config);
  }

  aliasesOf(from: string, name: string, conditions: readonly string[]): Aliases {
    const tsconfig = this.#tsconfigOf(from);
    const { moduleResolution = "" } = tsconfig?.config.compilerOptions ?? {};
    // The older way to resolve looks for TypeScript everywhere, packages included, before any JavaScript.
    const isOlder = /^(node|node10|classic)$/i.test(moduleResolution);
    const isNamed = tsconfig !== undefined && matchesPaths(tsconfig, name);
    const first: string[] = [];
    const second: string[] = [];
    const afterPackages: string[] = [];
    for (const target of (tsconfig && this.#matcherOf(tsconfig)?.(name)) ?? []) {
      // Looked up by its name, the same package goes by its `exports`.
      const isPackage = path.normalize(target).endsWith(path.join(path.sep, "node_modules", name));
      for (const file of this.#filesFor(path.normalize(target))) {
        // Below `baseUrl`, a name such as "firebase" must not find firebase.json.
        const isJavaScript = !TYPESCRIPT_FILE.test(file);
        if (isPackage || (!isNamed && (!CODE_FILE.test(file) || (isOlder && isJavaScript))))
          afterPackages.push(file);
        else (isOlder && isJavaScript ? second : first).push(file);
      }
    }
    for (const target of this.#targetsInManifest(from, name, conditions, tsconfig)) {
      const source = tsconfig && sourceOf(target, tsconfig);
      // JavaScript that names its own package gets the build if there is one, as in plain Jest.
      const prefersSource = source && (name.startsWith("#") || TYPESCRIPT_FILE.test(from));
      (prefersSource ? second : afterPackages).push(...this.#filesFor(source ?? target));
    }
    return { beforePackages: [...first, ...second], afterPackages };
  }

  /** The names of Node's modules that the `paths` of `file` lead to a source. */
  builtinsAliasedIn(file: string): readonly string[] {
    const tsconfig = this.#tsconfigOf(file);
    if (!tsconfig?.config.compilerOptions?.paths) return [];
    const isSource = (each: string): boolean => CODE_FILE.test(each) && existsSync(each);
    const names =
      this.#builtins.get(tsconfig) ??
      builtinModules.filter(
        (name) =>
          matchesPaths(tsconfig, name) && this.aliasesOf(file, name, []).beforePackages.some(isSource),
      );
    this.#builtins.set(tsconfig, names);
    return names;
  }

  #tsconfigOf(file: string): TsConfigResult | undefined {
    if (!this.#byFile.has(file)) this.#byFile.set(file, this.#tsconfigs.find(file));
    return this.#byFile.get(file);
  }

  #filesFor(target: string): string[] {
    const sources = sourceNamesOf(target);
    if (sources.length > 0)
      return [...sources.filter((each) => TYPESCRIPT_FILE.test(each)), target, ...sources];
    // React Native's Jest knows of files such as a.ios.ts.
    if (this.config.haste.defaultPlatform) return [target];
    const withExtensions = (stem: string): string[] =>
      ["ts", "tsx", "js", "jsx"]
        .filter((each) => this.config.moduleFileExtensions.includes(each))
        .map((each) => `${stem}.${each}`);
    const indexes = existsSync(path.join(target, "package.json"))
      ? []
      : withExtensions(path.join(target, "index"));
    return [...(TYPESCRIPT_FILE.test(target) ? [] : [...withExtensions(target), ...indexes]), target];
  }

  #matcherOf(tsconfig: TsConfigResult): ((name: string) => string[]) | null | undefined {
    if (!this.#matchers.has(tsconfig)) {
      try {
        this.#matchers.set(tsconfig, getTsconfig().createPathsMatcher(tsconfig));
      } catch {
        // Paths that the compiler refuses are the compiler's to report.
        this.#matchers.set(tsconfig, null);
      }
    }
    return this.#matchers.get(tsconfig);
  }

  /** Where the `imports` of the file's package lead, or its `exports` if the name is the package's own. */
  #targetsInManifest(
    from: string,
    name: string,
    conditions: readonly string[],
    tsconfig: TsConfigResult | undefined,
  ): string[] {
    const isImport = name.startsWith("#");
    if (!isImport && tsconfig?.config.compilerOptions?.outDir === undefined) return [];
    const manifest = this.packages.nearest(path.dirname(from));
    if (!manifest || !(isImport || `${name}/`.startsWith(`${String(manifest.name)}/`))) return [];
    const { resolveExports, resolveImports } =
      require("resolve-pkg-maps") as typeof import("resolve-pkg-maps");
    const subpath = name.slice(String(manifest.name).length + 1);
    try {
      const targets = isImport
        ? resolveImports(manifest.imports as PathConditionsMap, name, conditions)
        : resolveExports(manifest.exports as PathConditionsMap, subpath, [...conditions, "import"]);
      return targets.map((each) => path.resolve(manifest.folder, each));
    } catch {
      return [];
    }
  }
}

function matchesPaths({ config }: TsConfigResult, name: string): boolean {
  return Object.keys(config.compilerOptions?.paths ?? {}).some((pattern) => {
    const [start = "", end] = pattern.split("*");
    return end === undefined ? name === start : name.startsWith(start) && name.endsWith(end);
  });
}

/** The source of a file that `tsc` builds. */
function sourceOf(file: string, tsconfig: TsConfigResult): string | undefined {
  const { outDir, rootDir = "." } = tsconfig.config.compilerOptions ?? {};
  if (outDir === undefined) return undefined;
  const built = path.resolve(tsconfig.path, "..", outDir) + path.sep;
  return file.startsWith(built)
    ? path.resolve(tsconfig.path, "..", rootDir, file.slice(built.length))
    : undefined;
}

const SOURCES: Readonly<Record<string, readonly string[]>> = {
  ".js": [".ts", ".tsx", ".jsx"],
  ".jsx": [".tsx"],
  ".mjs": [".mts"],
  ".cjs": [".cts"],
};

/** In TypeScript, "./file.js" stands for file.ts. These are the names that `name` may stand for. */
export function sourceNamesOf(name: string): string[] {
  const [, stem, written = ""] = /^(.*)(\.[cm]?js|\.jsx)$/.exec(name) ?? [];
  return (SOURCES[written] ?? []).map((extension) => stem + extension);
}

export function isPath(name: string): boolean {
  return /^\.\.?($|[/\\])/.test(name) || path.isAbsolute(name);
}
