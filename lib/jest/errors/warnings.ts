import { isInstalledFrame, splitStack } from "../../diagnostics/stack";
import { errorAt } from "../../model/site";
import type { Warning } from "../../model/warning";
import type { TestFile } from "../test-file";

/** One file's warnings. */
export class Warnings {
  readonly #given: Set<Warning["kind"]> = new Set();

  constructor(private readonly file: TestFile) {}

  /** Prints the first of each kind. In strict mode, it returns each one as an error instead. */
  warn({ kind, site, text }: Warning): Error | undefined {
    const message = `minutest-jest warning: ${text}`;
    if (this.file.options.strict) return errorAt(site, message);
    if (this.#given.has(kind)) return undefined;
    this.#given.add(kind);
    const { frames } = splitStack(site.stack ?? "");
    const line = frames.find((frame) => !isInstalledFrame(frame)) ?? `    in ${this.file.path}`;
    this.file.print(`${message}\n${line.replace(/at .*\((.*)\)$/, "at $1")}\n`);
    return undefined;
  }
}
