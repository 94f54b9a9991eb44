import type { ChildProcess } from "node:child_process";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import type { Native, NativeCompiler } from "../config/installed";

/** What the compiler looked at to resolve a program's imports. */
export interface Lookups {
  readonly manifests: Set<string>;
  /** The paths whose links it followed. */
  readonly followed: Set<string>;
}

/** The native compiler's process. */
export class CompilerProcess {
  readonly api: Native.API;
  #child: ChildProcess | undefined;
  #lookups: Lookups | undefined;

  constructor({ ts, files }: NativeCompiler, cwd: string) {
    const useOS: typeof files.serverFS.useOS = files.serverFS.useOS;
    const fs: NonNullable<Native.APIOptions["fs"]> = {
      directoryExists: useOS,
      fileExists: useOS,
      getAccessibleEntries: useOS,
      stat: useOS,
      writeFile: useOS,
      removeFile: useOS,
      readFile: (file) => {
        if (file.endsWith("/package.json")) this.#lookups?.manifests.add(file);
        return useOS;
      },
      realpath: (file) => {
        this.#lookups?.followed.add(file);
        return useOS;
      },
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

  watchLookups<T>(work: () => T): [T, Lookups] {
    const lookups = (this.#lookups = { manifests: new Set<string>(), followed: new Set<string>() });
    try {
      return [work(), lookups];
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
