import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import type { OnTimed } from "../../../core/lifecycle/steps/clock";
import type { Site } from "../../../core/model/context";
import { isInstalledFrame, placeOf, splitStack } from "../../../util/stack";
import { unmocked } from "../../../util/unmocked";

/** What one set-up has cost, in milliseconds. */
export interface Timing {
  /** A named fixture's name, or else the verb. */
  readonly name: string;
  readonly isNamed: boolean;
  readonly place: string;
  readonly scope: string;
  builds: number;
  closes: number;
  building: number;
  closing: number;
}

type Label = Pick<Timing, "name" | "isNamed" | "scope">;

/** Adds up the time of steps and hooks in one process, and leaves it in a folder for the timings reporter. */
export class Timesheet {
  readonly #rows: Map<Site, Omit<Timing, "place">> = new Map();

  readonly #overheads: Timing[] = [];

  constructor(private readonly folder: string) {}

  readonly addStep: OnTimed = (step, milliseconds, isClosing) => {
    const { kind, name = "", site, scope = "test" } = step.origin ?? step;
    if (kind === "test" || kind === "forEachTest" || scope === "elsewhere") return;
    const verb =
      kind === "override"
        ? `override of ${name}`
        : kind.replace(/^jest(.)/, (_, first: string) => first.toLowerCase());
    const isNamed = kind === "named";
    this.#add(site, { name: isNamed ? name : verb, isNamed, scope }, milliseconds, isClosing);
  };

  addHook(type: string, site: Site, milliseconds: number): void {
    const label = { name: type, isNamed: false, scope: type.endsWith("Each") ? "test" : "block" };
    this.#add(site, label, milliseconds, type.startsWith("after"));
  }

  /** Time that a scope's process spends before any fixture's code runs. */
  addOverhead(name: string, scope: string, milliseconds: number): void {
    this.#overheads.push({
      name,
      isNamed: true,
      place: "",
      scope,
      builds: 1,
      closes: 0,
      building: milliseconds,
      closing: 0,
    });
  }

  /** `--bail` has the reporter finish, and remove the folder, before the scopes close. So what `mayBeLate` makes none. */
  save(mayBeLate = false): void {
    unmocked(() => {
      const timings = [...this.#rows].flatMap(([site, row]): Timing[] => {
        const { frames } = splitStack(site.stack ?? "");
        // Jest's own hooks, and ours, have no frame left. A library's has its own line.
        const frame = row.isNamed ? (frames.find((each) => !isInstalledFrame(each)) ?? frames[0]) : frames[0];
        return frame ? [{ ...row, place: placeOf(frame).replace(/:\d+$/, "") }] : [];
      });
      this.#rows.clear();
      try {
        if (!mayBeLate) mkdirSync(this.folder, { recursive: true, mode: 0o700 });
        else if (!existsSync(this.folder)) return;
        writeFileSync(
          path.join(this.folder, randomUUID()),
          JSON.stringify([...timings, ...this.#overheads.splice(0)]),
        );
      } catch (error) {
        process.stderr.write(`minutest-jest: some timings are missing: ${String(error)}\n`);
      }
    });
  }

  #add(site: Site, label: Label, milliseconds: number, isClosing: boolean): void {
    const row = this.#rows.get(site) ?? { ...label, builds: 0, closes: 0, building: 0, closing: 0 };
    this.#rows.set(site, row);
    row[isClosing ? "closes" : "builds"]++;
    row[isClosing ? "closing" : "building"] += milliseconds;
  }
}
