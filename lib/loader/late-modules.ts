import type { Config } from "@jest/types";
import { createHash } from "node:crypto";
import path from "node:path";
import { isLanguageServiceWaiting, startLanguageServices } from "../host/internals/ts-jest";
import { unmocked } from "../util/unmocked";
import { CacheFolder } from "../warm-start/cache-folder";

interface Kept {
  /** Whether a run of all the file's tests has added to it. */
  readonly isComplete: boolean;
  readonly files: readonly string[];
}

const folders: Map<string, CacheFolder> = new Map();

/**
 * The modules that one test file loads only once its tests run. ts-jest starts at the first file that it has to compile,
 * which takes seconds, so these are compiled ahead of the tests and their time limits.
 */
export class LateModules {
  readonly #folder: CacheFolder;
  readonly #name: string;
  readonly #kept: Kept;
  readonly #files: Set<string>;
  #isLate = false;

  constructor(config: Config.ProjectConfig, testPath: string) {
    const directory = path.join(config.cacheDirectory, "minutest-jest", "late-modules");
    this.#folder = folders.get(directory) ?? new CacheFolder(directory);
    folders.set(directory, this.#folder);
    this.#name = createHash("sha1").update(`${config.id} ${testPath}`).digest("hex");
    const stored = this.#folder.read(this.#name);
    this.#kept = stored ? (JSON.parse(String(stored)) as Kept) : { isComplete: false, files: [] };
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
    const kept: Kept = { isComplete, files: [...this.#files] };
    unmocked(() => this.#folder.update(this.#name, () => Buffer.from(JSON.stringify(kept))));
  }
}
