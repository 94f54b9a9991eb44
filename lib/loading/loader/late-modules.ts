import type { Config } from "@jest/types";
import { isLanguageServiceWaiting, startLanguageServices } from "../../host/libraries/ts-jest";
import { Cache } from "../../util/cache";

interface Kept {
  /** Whether a run of all the file's tests has added to it. */
  readonly isComplete: boolean;
  readonly files: readonly string[];
}

/**
 * The modules that one test file loads only once its tests run. ts-jest starts at the first file that it has to compile,
 * which takes seconds, so these are compiled ahead of the tests and their time limits.
 */
export class LateModules {
  readonly #cache: Cache;
  readonly #key: string;
  readonly #kept: Kept;
  readonly #files: Set<string>;
  #isLate = false;

  constructor(config: Config.ProjectConfig, testPath: string) {
    this.#cache = Cache.open(config.cacheDirectory, "late-modules");
    this.#key = `${config.id} ${testPath}`;
    this.#kept = this.#cache.readJson<Kept>(this.#key) ?? { isComplete: false, files: [] };
    this.#files = new Set(this.#kept.files);
    // The test file declares its tests without a pause.
    queueMicrotask(() => (this.#isLate = true));
  }

  compileAhead(compile: (file: string) => unknown): void {
    if (!this.#kept.isComplete) startLanguageServices();
    for (const file of this.#kept.files) {
      try {
        if (isLanguageServiceWaiting()) compile(file);
      } catch {
        // If a test still loads it, that test gets the error.
      }
    }
  }

  noteLoaded(file: string): void {
    if (this.#isLate) this.#files.add(file);
  }

  save(hasRunAll: boolean): void {
    const isComplete = hasRunAll || this.#kept.isComplete;
    if (isComplete === this.#kept.isComplete && this.#files.size === this.#kept.files.length) return;
    this.#cache.writeJson(this.#key, { isComplete, files: [...this.#files] } satisfies Kept);
  }
}
