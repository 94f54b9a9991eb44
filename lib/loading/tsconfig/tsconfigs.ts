import type { Config } from "@jest/types";
import type { TsConfigResult } from "get-tsconfig";
import path from "node:path";
import { isRecord } from "../../util/options";
import { TYPESCRIPT_FILE } from "../../util/paths";
import { lazy } from "../../util/unmocked";
import { asTsconfigFile, includerOf, namedTsconfig, ownerOf, tsconfigsFrom, type Reader } from "./choice";

const NAMES: readonly string[] = ["tsconfig.json", "jsconfig.json"];
// These compile every file with the tsconfig that is nearest to Jest's rootDir.
const USES_ROOT_TSCONFIG =
  /[/\\](ts-jest|jest-preset-angular)[/\\]|[/\\]dist[/\\](typescript|jest[/\\]setup[/\\]chosen-compiler)\.js$/;

/** Loaded only in a project that has a tsconfig. */
export const getTsconfig = lazy(() => require("get-tsconfig") as typeof import("get-tsconfig"));

/** Whether a type error may fail a test of the project's. */
export function mayCheckTypes({ transform }: Config.ProjectConfig): boolean {
  return transform.some(([, transformer]) => USES_ROOT_TSCONFIG.test(transformer));
}

function hasAliases(tsconfig: TsConfigResult | undefined): boolean {
  const { paths, baseUrl } = tsconfig?.config.compilerOptions ?? {};
  return paths !== undefined || baseUrl !== undefined;
}

/** One project's tsconfigs, as far as resolving names needs them. */
export class Tsconfigs implements Reader<TsConfigResult> {
  readonly #byPath: Map<string, TsConfigResult | undefined> = new Map();
  readonly #matchers: Map<TsConfigResult, (file: string) => unknown> = new Map();
  readonly #byFolder: Map<string, readonly string[]> = new Map();
  readonly #withInline: Map<object, TsConfigResult> = new Map();

  constructor(private readonly project: Config.ProjectConfig) {}

  /** The tsconfig that the file's transform names. Otherwise it is the one that `tsc` would use. */
  find(file: string): TsConfigResult | undefined {
    const entry = this.project.transform.find(([pattern]) => new RegExp(pattern).test(file));
    const option = entry && this.#optionOf(entry);
    if (option) return this.#chosenBy(option, file);

    const above = this.#above(path.dirname(file)).flatMap((each) => this.#read(each) ?? []);
    const includer = above.map((top) => includerOf(top, file, this)).find(Boolean);
    if (includer) {
      if (hasAliases(includer) || !USES_ROOT_TSCONFIG.test(entry?.[1] ?? "")) return includer;
      return this.#findAliasesForProject(file) ?? includer;
    }
    // Tests are often left out of `include`. They go by the nearest, or by that of the code which they import.
    const nearest = above[0] && ownerOf(above[0], file, this);
    if (hasAliases(nearest)) return nearest;
    return this.#findAliasesForProject(file) ?? nearest;
  }

  /** The tsconfig at Jest's `rootDir` or, for JavaScript, one that any transform names, if it has aliases. */
  #findAliasesForProject(file: string): TsConfigResult | undefined {
    const { rootDir, transform } = this.project;
    const top = this.#read(this.#above(rootDir)[0]);
    const atRoot = top && ownerOf(top, file, this);
    if (hasAliases(atRoot)) return atRoot;
    if (TYPESCRIPT_FILE.test(file)) return undefined;
    const options = transform.flatMap((each) => this.#optionOf(each) ?? []);
    return options.map((each) => this.#chosenBy(each, file)).find(hasAliases);
  }

  includes(tsconfig: TsConfigResult, file: string): boolean {
    const matcher = this.#matchers.get(tsconfig) ?? getTsconfig().createFilesMatcher(tsconfig);
    this.#matchers.set(tsconfig, matcher);
    return matcher(file) !== undefined;
  }

  shareOf(tsconfig: TsConfigResult, folder: string): number {
    const { include, files } = tsconfig.config;
    const listed = [...(include ?? (files ? [] : ["."])), ...(files ?? [])].map((each) =>
      path.resolve(tsconfig.path, "..", each),
    );
    return (
      Number(this.includes(tsconfig, path.join(folder, "any.ts"))) +
      listed.filter((each) => each.startsWith(folder + path.sep)).length
    );
  }

  referencedBy(top: TsConfigResult): TsConfigResult[] {
    const reached = new Set([top]);
    for (const { path: file, config } of reached) {
      for (const reference of config.references ?? []) {
        const referenced = this.#read(asTsconfigFile(path.resolve(file, "..", reference.path)));
        if (referenced) reached.add(referenced);
      }
    }
    return [...reached].slice(1);
  }

  #above(folder: string): readonly string[] {
    const files = this.#byFolder.get(folder) ?? [...tsconfigsFrom(folder, NAMES)];
    this.#byFolder.set(folder, files);
    return files;
  }

  /** As ts-jest and our own transformer take it. */
  #optionOf([, transformer, options]: Config.ProjectConfig["transform"][number]):
    string | object | undefined {
    const legacy = USES_ROOT_TSCONFIG.test(transformer) ? this.project.globals["ts-jest"] : undefined;
    return [options, legacy]
      .map((each) => (isRecord(each) ? each.tsconfig : undefined))
      .find((each) => typeof each === "string" || isRecord(each));
  }

  #chosenBy(option: string | object, file: string): TsConfigResult | undefined {
    const { rootDir } = this.project;
    const [nearest] = typeof option === "string" ? [namedTsconfig(rootDir, option)] : tsconfigsFrom(rootDir);
    const top = this.#read(nearest);
    const owner = top && ownerOf(top, file, this);
    if (typeof option === "string" || !hasAliases({ path: "", config: { compilerOptions: option } }))
      return owner;
    // Options in Jest's config go on top of the file's, and their paths start at rootDir.
    const { baseUrl, ...others } = owner?.config.compilerOptions ?? {};
    const inherited =
      owner && baseUrl !== undefined ? { baseUrl: path.resolve(owner.path, "..", baseUrl) } : {};
    const compilerOptions = { ...Object.fromEntries(Object.entries(others)), ...inherited, ...option };
    if (!this.#withInline.has(option))
      this.#withInline.set(option, {
        path: path.join(rootDir, "tsconfig.json"),
        config: { compilerOptions },
      });
    return this.#withInline.get(option);
  }

  #read(file: string | undefined): TsConfigResult | undefined {
    if (file === undefined || this.#byPath.has(file))
      return file === undefined ? undefined : this.#byPath.get(file);
    let tsconfig: TsConfigResult | undefined;
    try {
      const config = getTsconfig().parseTsconfig(file);
      if (file.endsWith("jsconfig.json")) (config.compilerOptions ??= {}).allowJs ??= true;
      tsconfig = { path: file, config };
    } catch {
      // A tsconfig that cannot be read is the compiler's to report. Its names stay unresolved, as in Jest.
    }
    this.#byPath.set(file, tsconfig);
    return tsconfig;
  }
}
