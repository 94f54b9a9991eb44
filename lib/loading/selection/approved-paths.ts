import { existsSync, watch, type FSWatcher } from "node:fs";
import path from "node:path";
import picomatch from "picomatch";
import { globSync } from "tinyglobby";
import { CODE_FILE, slashed } from "../../util/paths";
import { escapeRegExp } from "../../util/text";
import type { Module, ModuleGraph } from "./module-graph";
import { approvedPathsIn, type ApprovedPath } from "./syntax";

const LEADING_STEPS = /^(\.\.?\/)+/;

/** By the project. */
const watchers: Map<string, FSWatcher[]> = new Map();

/** The approved files and samples that one module names. */
export class ApprovedPaths {
  readonly #paths: readonly ApprovedPath[];

  constructor(
    readonly module: Module,
    private readonly isTest: boolean,
    private readonly graph: ModuleGraph,
  ) {
    this.#paths = approvedPathsIn(module.text, module.file);
  }

  mayInclude(file: string): boolean {
    return this.#paths.some(({ parts, isGlob }) => {
      if (isGlob) return this.#matchesGlob(parts.join(""), slashed(file));
      // A path whose end is computed could be any file. Code that is imported is taken to be no approved file.
      const isModule = this.graph.modules.has(file) || !this.module.text.includes("minutest-jest");
      if (parts.at(-1) === "" && CODE_FILE.test(file) && isModule) return false;
      const [first = "", ...rest] = parts;
      return new RegExp(
        `(^|/)${[first.replace(LEADING_STEPS, ""), ...rest].map(escapeRegExp).join(".*")}$`,
      ).test(slashed(file));
    });
  }

  /** The folders that hold those files, as far as the source shows them. */
  get folders(): string[] {
    const cwd = path.dirname(this.module.file);
    return this.#paths.flatMap(({ parts: [start = ""], isGlob }) => {
      if (!isGlob) return path.resolve(cwd, path.dirname(`${start}_`));
      const samples = globSync(start, { cwd, absolute: true, ignore: "**/node_modules" });
      return [
        path.resolve(cwd, picomatch.scan(start).base),
        ...samples.map((sample) => path.dirname(sample)),
      ];
    });
  }

  #matchesGlob(glob: string, file: string): boolean {
    const sample = file.replace(/\.approved(\.[^/]*)?$/, "");
    // A helper's glob starts at the folder of whichever test calls it.
    const base = this.isTest
      ? path.resolve(this.module.file, "..", LEADING_STEPS.exec(glob)?.[0] ?? "")
      : "/";
    const matches = picomatch((this.isTest ? "" : "**/") + glob.replace(LEADING_STEPS, ""), { dot: true });
    return [file, sample].some((each) => matches(slashed(path.relative(base, each))));
  }
}

/** Jest watches only modules. This watches the approved files and samples too, until it is next called for the project. */
export function watchApproved(
  project: string,
  all: readonly ApprovedPaths[],
  report: (file: string) => void,
): void {
  for (const watcher of watchers.get(project) ?? []) watcher.close();
  const folders = [...new Set(all.flatMap((each) => each.folders))].filter(existsSync);
  const watchFolder = (folder: string): FSWatcher =>
    watch(folder, { persistent: false }, (_, name) => {
      const file = path.join(folder, name ?? "");
      if (all.some((each) => each.mayInclude(file))) report(file);
    }).on("error", () => undefined);
  watchers.set(project, folders.map(watchFolder));
}
