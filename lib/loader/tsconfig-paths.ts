import type { Config } from "@jest/types";
import { createPathsMatcher, type TsConfigResult } from "get-tsconfig";
import { existsSync } from "node:fs";
import path from "node:path";
import { resolveImports, type PathConditionsMap } from "resolve-pkg-maps";
import type { Packages } from "./packages";
import { sourceNamesOf } from "./source-names";
import { Tsconfigs } from "./tsconfigs";

const TYPESCRIPT: RegExp = /\.[cm]?tsx?$/;

/** One project's `paths` and `baseUrl`, and the sources behind a package.json's `imports`. */
export class TsconfigPaths {
  readonly #tsconfigs: Tsconfigs;
  readonly #byFile: Map<string, TsConfigResult | undefined> = new Map();
  readonly #matchers: Map<TsConfigResult, ((name: string) => string[]) | null> = new Map();

  constructor(
    private readonly config: Config.ProjectConfig,
    private readonly packages: Packages,
  ) {
    this.#tsconfigs = new Tsconfigs(config);
  }

  /** The files that `name` may mean in `from`, in the order that `tsc` tries them. */
  candidatesFor(from: string, name: string, conditions: readonly string[]): string[] {
    if (!this.#byFile.has(from)) this.#byFile.set(from, this.#tsconfigs.of(from));
    const tsconfig = this.#byFile.get(from);
    const targets = [
      ...((tsconfig && this.#matcherOf(tsconfig)?.(name)) ?? []),
      ...(name.startsWith("#") ? this.#importsOf(from, name, conditions, tsconfig) : []),
    ];
    const files = targets.flatMap((target) => this.#filesFor(path.normalize(target)));
    // The older way to resolve tries TypeScript in every target before any JavaScript.
    const isOlder = /^(node|node10|classic)$/i.test(tsconfig?.config.compilerOptions?.moduleResolution ?? "");
    return isOlder
      ? files.toSorted((a, b) => Number(TYPESCRIPT.test(b)) - Number(TYPESCRIPT.test(a)))
      : files;
  }

  #filesFor(target: string): string[] {
    const sources = sourceNamesOf(target);
    if (sources.length > 0) return [...sources.filter((each) => TYPESCRIPT.test(each)), target, ...sources];
    // React Native's Jest knows of files such as a.ios.ts.
    if (this.config.haste.defaultPlatform) return [target];
    const withExtensions = (stem: string): string[] =>
      ["ts", "tsx", "js", "jsx"]
        .filter((each) => this.config.moduleFileExtensions.includes(each))
        .map((each) => `${stem}.${each}`);
    const indexes = existsSync(path.join(target, "package.json"))
      ? []
      : withExtensions(path.join(target, "index"));
    return [...(TYPESCRIPT.test(target) ? [] : [...withExtensions(target), ...indexes]), target];
  }

  #matcherOf(tsconfig: TsConfigResult): ((name: string) => string[]) | null | undefined {
    if (!this.#matchers.has(tsconfig)) {
      try {
        this.#matchers.set(tsconfig, createPathsMatcher(tsconfig));
      } catch {
        // Paths that the compiler refuses are the compiler's to report.
        this.#matchers.set(tsconfig, null);
      }
    }
    return this.#matchers.get(tsconfig);
  }

  /** `imports` names what is built, and `tsc` looks for its source. */
  #importsOf(
    from: string,
    name: string,
    conditions: readonly string[],
    tsconfig: TsConfigResult | undefined,
  ): string[] {
    const manifest = this.packages.nearest(path.dirname(from));
    if (!manifest) return [];
    let targets: string[];
    try {
      targets = resolveImports(manifest.imports as PathConditionsMap, name, conditions).map((each) =>
        path.resolve(manifest.folder, each),
      );
    } catch {
      return [];
    }
    const { outDir, rootDir = "." } = tsconfig?.config.compilerOptions ?? {};
    if (!tsconfig || outDir === undefined) return targets;
    const built = path.resolve(tsconfig.path, "..", outDir) + path.sep;
    return targets.map((target) =>
      target.startsWith(built)
        ? path.resolve(tsconfig.path, "..", rootDir, target.slice(built.length))
        : target,
    );
  }
}
