import type { Config } from "@jest/types";
import { randomUUID } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { TIMINGS_FOLDER } from "../../host/jest/config";
import type { Timing } from "../../jest/file/watchers/timesheet";
import { setUpError } from "../../util/errors";
import { printable } from "../../util/terminal";
import { unmocked } from "../../util/unmocked";

/** After the run, prints the costliest set-ups of all its processes. */
export class TimingsReporter {
  readonly #folder: string = path.join(os.tmpdir(), `minutest-timings-${randomUUID()}`);

  constructor(
    private readonly globalConfig: Config.GlobalConfig,
    options: Record<string, unknown>,
  ) {
    const unknown = Object.keys(options).find((key) => key !== TIMINGS_FOLDER);
    if (unknown !== undefined)
      throw setUpError(`minutest-jest/timings takes no options. Remove "${unknown}".`);
    options[TIMINGS_FOLDER] = this.#folder;
  }

  onRunComplete(): void {
    unmocked(() => {
      const text = existsSync(this.#folder)
        ? tableOf(this.#read(), this.globalConfig.rootDir)
        : "minutest-jest/timings got no timings. It needs a test file to run with minutest-jest's preset or testRunner.";
      rmSync(this.#folder, { recursive: true, force: true });
      process.stderr.write(`\n${text}\n`);
    });
  }

  #read(): Timing[] {
    return readdirSync(this.#folder).flatMap((name) => {
      try {
        return JSON.parse(readFileSync(path.join(this.#folder, name), "utf8")) as Timing[];
      } catch {
        // Its worker was killed while it wrote.
        return [];
      }
    });
  }
}

const ROWS = 10;
const LONGEST_BAR = 20;
const TEXT_COLUMNS = 2;

const totalOf = ({ building, closing }: Timing): number => building + closing;

export function tableOf(timings: readonly Timing[], rootDir: string): string {
  const rows = merged(timings).sort((a, b) => totalOf(b) - totalOf(a));
  const [costliest] = rows;
  if (!costliest) return "No fixture or hook ran, so there are no set-ups to time.";
  const bar = (character: string, milliseconds: number): string =>
    character.repeat(Math.round((LONGEST_BAR * milliseconds) / (totalOf(costliest) || 1)));
  const cells = [
    ["Set-up", "Scope", "Count", "Build █", "Close ░", ""],
    ...rows
      .slice(0, ROWS)
      .map((row) => [
        printable(row.isNamed ? row.name : `${row.name} at ${path.relative(rootDir, row.place)}`),
        row.scope,
        String(row.builds || row.closes),
        row.builds ? duration(row.building) : "",
        row.closes ? duration(row.closing) : "",
        bar("█", row.building) + bar("░", row.closing),
      ]),
  ];
  const widthOf = (column: number): number => Math.max(...cells.map((row) => row[column]?.length ?? 0));
  const pad = (cell: string, column: number, row: readonly string[]): string =>
    column < TEXT_COLUMNS || column === row.length - 1
      ? cell.padEnd(widthOf(column))
      : cell.padStart(widthOf(column));
  const heading = `Costliest set-ups${rows.length > ROWS ? `, ${ROWS} of ${rows.length}` : ""}: own time, added up over all workers`;
  return [heading, "", ...cells.map((row) => `  ${row.map(pad).join("  ")}`.trimEnd())].join("\n");
}

function merged(timings: readonly Timing[]): Timing[] {
  const rows = new Map<string, Timing>();
  for (const timing of timings) {
    const key = JSON.stringify([timing.name, timing.place, timing.scope]);
    const row = rows.get(key);
    if (!row) rows.set(key, { ...timing });
    else
      for (const field of ["builds", "closes", "building", "closing"] as const) row[field] += timing[field];
  }
  return [...rows.values()];
}

function duration(milliseconds: number): string {
  return milliseconds < 1000 ? `${Math.round(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(2)} s`;
}
