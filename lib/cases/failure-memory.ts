import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, rmSync } from "node:fs";
import path from "node:path";
import { unmocked } from "../util/unmocked";
import { writeAtomically } from "../util/write-atomically";
import type { CaseAddress } from "./generator";

const FORMAT_VERSION: number = 1;
const LARGEST_SHRINK_INDEX: number = 1_000_000;

/** The last failing case of each property in one test file. It only saves time, so its faults are ignored. */
export class FailureMemory {
  constructor(
    private readonly directory: string,
    private readonly testFile: string,
  ) {}

  recall(key: string): CaseAddress | undefined {
    try {
      const { version, seed, run, shrinks } = JSON.parse(
        unmocked(() => readFileSync(this.#file(key), "utf8")).trim(),
      ) as Record<string, unknown>;
      const isSound =
        version === FORMAT_VERSION &&
        Number.isSafeInteger(seed) &&
        isCount(run, Number.MAX_SAFE_INTEGER) &&
        Array.isArray(shrinks) &&
        shrinks.every((index) => isCount(index, LARGEST_SHRINK_INDEX));
      return isSound ? ({ seed, run, shrinks } as CaseAddress) : undefined;
    } catch {
      return undefined;
    }
  }

  keep(key: string, address: CaseAddress): void {
    unmocked(() => {
      try {
        mkdirSync(this.directory, { recursive: true });
        writeAtomically(this.#file(key), JSON.stringify({ version: FORMAT_VERSION, ...address }));
      } catch {
        // A cache that cannot be written must not fail a test.
      }
    });
  }

  forget(key: string): void {
    unmocked(() => remove(this.#file(key)));
  }

  #file(key: string): string {
    const hash = createHash("sha256").update(JSON.stringify([this.testFile, key]));
    return path.join(this.directory, `${hash.digest("hex").slice(0, 32)}.json`);
  }
}

function isCount(value: unknown, most: number): boolean {
  return Number.isInteger(value) && (value as number) >= 0 && (value as number) <= most;
}

function remove(file: string): void {
  try {
    rmSync(file, { force: true });
  } catch {
    // A cache that cannot be changed must not fail a test.
  }
}
