import type { ChildProcess } from "node:child_process";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import type { Native, NativeCompiler } from "../config/installed";
import { observe, type Observation, type Question } from "./fingerprint";

/** The native compiler's process. */
export class CompilerProcess {
  readonly api: Native.API;
  #child: ChildProcess | undefined;
  #lookups: Map<string, Observation> | undefined;

  constructor({ ts, files }: NativeCompiler, cwd: string) {
    const useOS: typeof files.serverFS.useOS = files.serverFS.useOS;
    const noting =
      (question: Question) =>
      (file: string): typeof useOS => {
        const key = `${question} ${file}`;
        if (this.#lookups && !this.#lookups.has(key)) this.#lookups.set(key, observe(question, file));
        return useOS;
      };
    const fs: NonNullable<Native.APIOptions["fs"]> = {
      directoryExists: noting("kind"),
      fileExists: noting("kind"),
      stat: noting("kind"),
      readFile: (file) => noting(file.endsWith("/package.json") ? "text" : "kind")(file),
      getAccessibleEntries: noting("entries"),
      realpath: noting("target"),
      writeFile: useOS,
      removeFile: useOS,
    };
    const noteChild = (message: unknown): void => {
      this.#child = (message as { process: ChildProcess }).process;
    };
    subscribe("child_process", noteChild);
    try {
      this.api = new ts.API({ cwd, fs });
    } finally {
      unsubscribe("child_process", noteChild);
    }
  }

  /** Also returns what the compiler looked at meanwhile, as it was just before. */
  watchLookups<T>(work: () => T): [T, Observation[]] {
    const lookups = (this.#lookups = new Map<string, Observation>());
    try {
      return [work(), [...lookups.values()]];
    } finally {
      this.#lookups = undefined;
    }
  }

  close(): void {
    try {
      this.api.close();
    } catch {
      // Its process has gone already.
    }
    // A thread that ended first would leave it defunct.
    this.#child?.ref();
  }
}
