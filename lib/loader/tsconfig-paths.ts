import type { Config } from "@jest/types";
import { createPathsMatcher, findTsconfig, parseTsconfig } from "get-tsconfig";
import { statSync } from "node:fs";
import path from "node:path";

type Matcher = (name: string) => string[];

/** One project's `paths` and `baseUrl`. */
export class TsconfigPaths {
  readonly #chosen: Matcher[];
  readonly #byFile: Map<string, Matcher[]> = new Map();
  readonly #byDirectory: Map<string, Matcher[]> = new Map();

  constructor(private readonly config: Config.ProjectConfig) {
    // As ts-jest and our own transformer take it.
    const options = [...config.transform.map((entry) => entry[2]), config.globals["ts-jest"]];
    this.#chosen = options.flatMap((each) =>
      this.#fromOption((each as { tsconfig?: unknown } | undefined)?.tsconfig),
    );
  }

  /** The paths that `name` may mean in `directory`, in the order to try them. */
  candidatesFor(directory: string, name: string): string[] {
    const { rootDir } = this.config;
    const isInside = !path.relative(rootDir, directory).startsWith("..");
    const nearest = (isInside ? [directory, rootDir] : [rootDir, directory]).flatMap((each) =>
      this.#nearest(each),
    );
    return [...new Set([...this.#chosen, ...nearest].flatMap((match) => match(name)))];
  }

  #fromOption(tsconfig: unknown): Matcher[] {
    const { rootDir } = this.config;
    if (typeof tsconfig === "string")
      return this.#read(path.resolve(rootDir, tsconfig.replace(/^<rootDir>/, ".")));
    if (typeof tsconfig !== "object" || tsconfig === null) return [];
    return matcherOf(path.join(rootDir, "tsconfig.json"), { compilerOptions: tsconfig });
  }

  #nearest(directory: string): Matcher[] {
    let matchers = this.#byDirectory.get(directory);
    if (matchers) return matchers;
    const file = findTsconfig(directory) ?? findTsconfig(directory, "jsconfig.json");
    this.#byDirectory.set(directory, (matchers = file ? this.#read(file) : []));
    return matchers;
  }

  /** A tsconfig that only lists references leaves the paths to them. */
  #read(fileOrFolder: string): Matcher[] {
    const isFolder = statSync(fileOrFolder, { throwIfNoEntry: false })?.isDirectory();
    const file = isFolder ? path.join(fileOrFolder, "tsconfig.json") : fileOrFolder;
    const known = this.#byFile.get(file);
    if (known) return known;
    const matchers: Matcher[] = [];
    this.#byFile.set(file, matchers);
    try {
      const parsed = parseTsconfig(file);
      matchers.push(...matcherOf(file, parsed));
      if (matchers.length > 0) return matchers;
      for (const reference of parsed.references ?? [])
        matchers.push(...this.#read(path.resolve(file, "..", reference.path)));
    } catch {
      // A tsconfig that cannot be read is the compiler's to report. The name stays unresolved, as in Jest.
    }
    return matchers;
  }
}

function matcherOf(file: string, config: ReturnType<typeof parseTsconfig>): Matcher[] {
  const matcher = createPathsMatcher({ path: file, config });
  if (!matcher) return [];
  const { baseUrl } = config.compilerOptions ?? {};
  return [
    matcher,
    ...(baseUrl === undefined ? [] : [(name: string): string[] => [path.resolve(file, "..", baseUrl, name)]]),
  ];
}
