import type { TransformResult } from "@jest/transform";
import fs from "node:fs";
import { isInstalled } from "../../util/paths";

// Taken now, since tests spy on the module.
const { readFileSync, statSync } = fs;

const IF_THERE: { throwIfNoEntry: false } = { throwIfNoEntry: false };

interface Known {
  readonly stats: Pick<fs.Stats, "ctimeMs" | "size" | "ino">;
  readonly text: string;
  /** Jest's result for a file that no transform changes. */
  untouched?: TransformResult;
}

const byProject: WeakMap<object, InstalledFiles> = new WeakMap();

/** What one project has read under node_modules in this process. Each use checks that the file is as it was. */
export class InstalledFiles {
  readonly #known: Map<string, Known> = new Map();

  static of(project: object): InstalledFiles {
    const files = byProject.get(project) ?? new InstalledFiles();
    byProject.set(project, files);
    return files;
  }

  /** `sources` is where Jest keeps what one test file has read, and it looks there first. */
  serve(sources: Map<string, string>): void {
    const own = sources.get.bind(sources);
    sources.get = (file): string | undefined => {
      const text = own(file);
      if (text !== undefined || !isInstalled(file)) return text;
      const read = this.#read(file);
      if (read !== undefined) sources.set(file, read);
      return read;
    };
  }

  transform(file: string, source: string | undefined, work: () => TransformResult): TransformResult {
    const known = this.#known.get(file);
    if (!known || known.text !== source) return work();
    if (known.untouched) return known.untouched;
    const result = work();
    if (result.code === source && !result.sourceMapPath) known.untouched = result;
    return result;
  }

  #read(file: string): string | undefined {
    try {
      const stats = statSync(file, IF_THERE);
      if (!stats) return undefined;
      const { ctimeMs, size, ino } = stats;
      const known = this.#known.get(file);
      if (known?.stats.ctimeMs === ctimeMs && known.stats.size === size && known.stats.ino === ino)
        return known.text;
      const text = readFileSync(file, "utf8");
      // A file that has only just been written may be written again within the same tick of the clock.
      if (ctimeMs < Date.now() - 2000) this.#known.set(file, { stats: { ctimeMs, size, ino }, text });
      else this.#known.delete(file);
      return text;
    } catch {
      // Jest reads it itself, and reports what goes wrong.
      return undefined;
    }
  }
}
