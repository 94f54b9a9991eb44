import { createHash } from "node:crypto";
import { existsSync, mkdirSync, renameSync, rmSync } from "node:fs";
import path from "node:path";
import { readJson } from "../../util/paths";
import { unmocked } from "../../util/unmocked";
import { writeAtomically } from "../../util/user-files";

/** How to make a case again, whatever its values are: which run it was, then which shrink at each step. */
export interface CaseAddress {
  /** Jest's seed. */
  readonly seed: number;
  readonly run: number;
  /** Of the calls that a stateful test drew, the positions of those to keep. Without it, they are the calls first planned. */
  readonly picks?: readonly number[] | undefined;
  readonly shrinks: readonly number[];
}

const LARGEST_INDEX = 1_000_000;

/** The last failing case of one property. It only saves time, so a fault in reading or writing it is ignored. */
export class KeptCase {
  readonly #file: string;
  readonly #nextFile: string | undefined;

  /** The property is the `number`th test in its file that has that full name. */
  constructor(
    directory: string,
    testFile: string,
    fullName: string,
    number: number,
    hasLaterNamesake: boolean,
  ) {
    const fileOf = (each: number): string => {
      const key = JSON.stringify(each === 1 ? [testFile, fullName] : [testFile, fullName, each]);
      return path.join(directory, `${createHash("sha256").update(key).digest("hex").slice(0, 32)}.json`);
    };
    this.#file = fileOf(number);
    this.#nextFile = hasLaterNamesake ? fileOf(number + 1) : undefined;
  }

  recall(): CaseAddress | undefined {
    try {
      const { version, seed, run, picks, shrinks } = unmocked(() => readJson(this.#file));
      const isSound =
        version === (picks === undefined ? 1 : 2) &&
        (picks === undefined || areIndexes(picks)) &&
        Number.isSafeInteger(seed) &&
        isCount(run, Number.MAX_SAFE_INTEGER) &&
        areIndexes(shrinks);
      return isSound ? ({ seed, run, picks, shrinks } as CaseAddress) : undefined;
    } catch {
      return undefined;
    }
  }

  keep(address: CaseAddress): void {
    unmocked(() => {
      try {
        mkdirSync(path.dirname(this.#file), { recursive: true });
        writeAtomically(this.#file, JSON.stringify({ version: address.picks ? 2 : 1, ...address }));
      } catch {
        // A cache that cannot be written must not fail a test.
      }
    });
  }

  /** The case goes on to the next test of that name, whose case it was if this test was added since. */
  forget(): void {
    unmocked(() => {
      try {
        if (this.#nextFile && !existsSync(this.#nextFile)) renameSync(this.#file, this.#nextFile);
        else rmSync(this.#file, { force: true });
      } catch {
        // A cache that cannot be changed must not fail a test.
      }
    });
  }
}

function isCount(value: unknown, most: number): boolean {
  return Number.isInteger(value) && (value as number) >= 0 && (value as number) <= most;
}

function areIndexes(value: unknown): boolean {
  return Array.isArray(value) && value.every((index) => isCount(index, LARGEST_INDEX));
}
