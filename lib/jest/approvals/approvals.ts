import type { Circus } from "@jest/types";
import { rmSync } from "node:fs";
import path from "node:path";
import type { Samples } from "../../builder/emitter";
import { testsIn } from "../../host/internals/entries";
import { SnapshotSummary, type Total } from "../../host/internals/snapshot-summary";
import type { TestEntry } from "../../host/internals/test-entry";
import { PollTry } from "../../lifecycle/checks/poll-try";
import type { Realm } from "../../lifecycle/steps/plan";
import type { Site } from "../../model/context";
import { errorAt } from "../../model/site";
import { unmocked } from "../../util/unmocked";
import type { TestFile } from "../test-file";
import { readApproved, writeApproved } from "./approved-file";
import { Claims } from "./claims";
import { bytesToWrite, contentOf, isSame, type Content } from "./content";
import { differenceOf } from "./difference";

export interface ApprovalRequest {
  /** From the test file's folder. */
  readonly file: string;
  readonly value: unknown;
  readonly site: Site;
  /** The test that asks. A spec has none. */
  readonly entry: TestEntry | undefined;
}

/** One comparison of a value with a file. */
interface Approval {
  readonly file: string;
  readonly content: Content;
  readonly site: Site;
  readonly entry: TestEntry | undefined;
  readonly total: Total;
  /** What the file is to hold once the tests have ended. */
  readonly bytes?: Buffer;
}

/** One test file's approved files. As with snapshots, they are written when it ends, so a retry or a poll can take one back. */
export class Approvals {
  /** By the file. All of one file's have the same content, but for those that failed on that account. */
  readonly #approvals: Map<string, Approval[]> = new Map();
  readonly #orphans: Set<string> = new Set();
  readonly #claims: Claims;
  readonly #summary: SnapshotSummary;
  readonly #directory: string;

  constructor(
    private readonly testFile: TestFile,
    snapshotState: unknown,
  ) {
    this.#claims = new Claims(testFile.projectConfig.cacheDirectory, testFile.path);
    this.#summary = new SnapshotSummary(snapshotState, testFile.projectConfig);
    this.#directory = path.dirname(testFile.path);
  }

  /** Returns the error, if the value is not approved. */
  check({ file: given, value, site, entry }: ApprovalRequest): Error | undefined {
    const content = contentOf(value, (each) => this.#summary.serialize(each));
    return unmocked(() => {
      const file = path.resolve(this.#directory, given);
      this.#claims.add(file);
      const { mistake, ...outcome } = this.#compare(file, content, entry);
      const approval = { file, content, site, entry, ...outcome };
      this.#approvals.set(file, [...(this.#approvals.get(file) ?? []), approval]);
      PollTry.current?.onDiscard(() => this.#withdraw(file, (each) => each === approval));
      if (outcome.bytes) PollTry.current?.markUnsettled();
      return mistake === undefined ? undefined : errorAt(site, mistake);
    });
  }

  findSamples(pattern: string, extension: string, realm: Realm): Samples {
    const { orphans, ...samples } = unmocked(() =>
      (require("./samples") as typeof import("./samples")).findSamples(
        this.#directory,
        pattern,
        extension,
        realm,
      ),
    );
    if (samples.inputs.length > 0) for (const orphan of orphans) this.#orphans.add(orphan);
    return samples;
  }

  /** Before a test runs again. */
  undo(entry: TestEntry): void {
    for (const file of this.#approvals.keys()) this.#withdraw(file, (approval) => approval.entry === entry);
  }

  /** Writes and removes the files, counts them in Jest's summary, and returns what went wrong. */
  finish(state: Circus.State): Error[] {
    return unmocked(() => {
      const errors = [...this.#approvals.values()].flatMap((approvals) => this.#settle(approvals));
      const orphans = [...this.#orphans]
        .filter((file) => !this.#approvals.has(file) && !this.#claims.isOwnedElsewhere(file))
        .sort();
      return [...errors, ...this.#reportOrphans(orphans, state, errors.length > 0)];
    });
  }

  #compare(
    file: string,
    content: Content,
    entry: TestEntry | undefined,
  ): Pick<Approval, "total" | "bytes"> & { mistake?: string } {
    const unmatched = (mistake: string): { total: Total; mistake: string } => ({
      total: "unmatched",
      mistake,
    });
    const name = (): string => this.#nameOf(file);
    if (file === this.testFile.path)
      return unmatched(`${name()} is the test file itself. Name another file to approve.`);
    const [earlier] = this.#approvals.get(file) ?? [];
    if (earlier && !isSame(content, earlier.content)) {
      return unmatched(
        `${name()} was given two different values in this test file. Give each test, case and value a file of its own.\n\n` +
          this.#difference(earlier.content, content, "Earlier"),
      );
    }
    let stored: Buffer | undefined;
    try {
      stored = readApproved(file);
    } catch (error) {
      return unmatched(
        `The approved file ${name()} cannot be read: ${(error as Error).message}. Name a file that can.`,
      );
    }
    if (stored && isSame(content, stored)) return { total: "matched" };
    // What a test that is expected to fail makes is known to be wrong.
    const mode = entry?.failing ? "none" : this.testFile.globalConfig.updateSnapshot;
    if (mode === "all" || (mode === "new" && !stored))
      return { total: stored ? "updated" : "added", bytes: bytesToWrite(content, stored) };
    if (!stored)
      return unmatched(
        `The approved file ${name()} does not exist, and none is written under --ci. Run jest -u, read the file, and commit it.`,
      );
    return unmatched(
      `The value differs from the approved file ${name()}. If the change is right, run jest -u.\n\n${this.#difference(stored, content, "Approved")}`,
    );
  }

  #difference(approved: Content, received: Content, label: string): string {
    const { diff } = this.testFile.jest.fromCircus(
      "jest-matcher-utils",
    ) as typeof import("jest-matcher-utils");
    return differenceOf(approved, received, diff, label);
  }

  #withdraw(file: string, isWithdrawn: (approval: Approval) => boolean): void {
    const left = this.#approvals.get(file)?.filter((approval) => !isWithdrawn(approval)) ?? [];
    if (left.length > 0) this.#approvals.set(file, left);
    else this.#approvals.delete(file);
  }

  #settle(approvals: readonly Approval[]): Error[] {
    const first = approvals[0] as Approval;
    // Of two different values, neither is known to be the right one.
    const failed = approvals.find(({ total }) => total === "unmatched");
    const { file, bytes, site, total } = failed ?? first;
    try {
      if (bytes) writeApproved(file, bytes);
    } catch (error) {
      return [
        errorAt(
          site,
          `The approved file ${this.#nameOf(file)} cannot be written: ${(error as Error).message}. Make it and its folder writable.`,
        ),
      ];
    }
    // Jest fails the run for any snapshot that it counts as unmatched.
    if (!failed?.entry?.failing) this.#summary.count(total);
    return [];
  }

  #reportOrphans(orphans: readonly string[], state: Circus.State, hasFailed: boolean): Error[] {
    const { globalConfig, print } = this.testFile;
    const names = orphans.map((file) => this.#nameOf(file));
    if (orphans.length === 0) return [];
    if (globalConfig.updateSnapshot === "all") {
      // A test that did not get to its end might have claimed one of them.
      const isWhole =
        !hasFailed &&
        !globalConfig.testNamePattern &&
        !globalConfig.shard &&
        state.unhandledErrors.length === 0 &&
        testsIn(state.rootDescribeBlock).every(
          ({ status, errors }) => status !== "skip" && errors.length === 0,
        );
      if (!isWhole) {
        print(
          `minutest-jest: Obsolete approved files are removed only when every test of their file runs and passes, outside a shard. These were kept: ${names.join(", ")}\n`,
        );
        return [];
      }
      try {
        for (const file of orphans) rmSync(file, { force: true });
      } catch (error) {
        return [
          new Error(
            `An obsolete approved file cannot be removed: ${(error as Error).message}. Make its folder writable.`,
          ),
        ];
      }
    }
    this.#summary.addObsolete(names);
    return [];
  }

  #nameOf(file: string): string {
    return path.relative(this.testFile.projectConfig.rootDir, file).replaceAll(path.sep, "/");
  }
}
