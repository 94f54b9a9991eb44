import type { Config } from "@jest/types";
import { Console } from "node:console";
import type { ProjectJest } from "./project-jest";

export interface LogEntry {
  readonly type: string;
  readonly message: string;
  readonly origin: string;
}

interface JestConsole extends Console {
  readonly _groupDepth?: number;
  readonly _buffer?: LogEntry[];
}

type Log = (this: JestConsole, type: string, message: string) => void;
type ConsoleClass = (new () => JestConsole) & { prototype: Partial<Record<"_log" | "_logError", Log>> };

interface Consoles {
  readonly BufferedConsole: ConsoleClass;
  readonly CustomConsole: ConsoleClass;
  getConsoleOutput(
    entries: readonly LogEntry[],
    project: Config.ProjectConfig,
    global: Config.GlobalConfig,
  ): string;
}

/** Shows a message as Jest would have, given the frames below the call of `console`. */
export type Show = (origin: string, message?: string) => void;

/**
 * Hands `hold` what tests log, until the result is called. This is below `console`'s methods, where no spy sees it.
 * A console without these private methods prints as it always does.
 */
export function divertConsole(
  jest: ProjectJest,
  configs: readonly [Config.ProjectConfig, Config.GlobalConfig],
  hold: (type: string, message: string, show: Show, below: Log) => void,
): () => void {
  const consoles = jest.fromRunner("@jest/console") as Consoles;
  const undo: (() => void)[] = [];
  for (const { prototype } of [consoles.BufferedConsole, consoles.CustomConsole]) {
    for (const name of ["_log", "_logError"] as const) {
      const original = prototype[name];
      if (!original) continue;
      undo.push(() => (prototype[name] = original));
      prototype[name] = function diverted(type, text): void {
        const indented = " ".repeat(this._groupDepth ?? 0) + text;
        const show: Show = (origin, message = indented) => {
          const entry = { type, message, origin };
          this._buffer?.push(entry);
          if (prototype === consoles.CustomConsole.prototype)
            Console.prototype[name === "_log" ? "log" : "error"].call(
              this,
              consoles.getConsoleOutput([entry], ...configs),
            );
        };
        hold(type, indented, show, diverted);
      };
    }
  }
  return () => undo.forEach((step) => step());
}

/** The entries as Jest's reporter would print them. */
export function formatLogs(
  jest: ProjectJest,
  configs: readonly [Config.ProjectConfig, Config.GlobalConfig],
  entries: readonly LogEntry[],
): string {
  return (jest.fromRunner("@jest/console") as Consoles).getConsoleOutput(entries, ...configs);
}
