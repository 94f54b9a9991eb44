import path from "node:path";
import type { Timing } from "../diagnostics/timesheet";

const ROWS: number = 10;
const LONGEST_BAR: number = 20;
const TEXT_COLUMNS: number = 2;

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

/** A name must not break the table, or command the terminal. */
function printable(name: string): string {
  return name.replace(
    /\p{Cc}/gu,
    (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}
