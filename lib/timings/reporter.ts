import type { Config } from "@jest/types";
import { randomUUID } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import type { Timing } from "../diagnostics/timesheet";
import { TIMINGS_FOLDER } from "../host/internals/reporter-options";
import { setUpError } from "../host/set-up-error";
import { unmocked } from "../util/unmocked";
import { tableOf } from "./table";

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
