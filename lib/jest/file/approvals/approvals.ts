import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import type { Samples } from "../../../core/builder/emitter";
import { PollTry } from "../../../core/lifecycle/checks/poll-try";
import type { ApprovalRequest, NotApproved, Realm } from "../../../core/lifecycle/steps/plan";
import type { Site } from "../../../core/model/context";
import { errorAt } from "../../../core/model/site";
import { fullNameOfEntry, type TestEntry } from "../../../host/circus/entries";
import { originalOf } from "../../../host/circus/reruns";
import { SnapshotSummary, type Total } from "../../../host/circus/snapshots";
import { slashed } from "../../../util/paths";
import { variableMask } from "../../../util/secrets";
import { printable } from "../../../util/terminal";
import { lazy, unmocked } from "../../../util/unmocked";
import { followLinks, readIfExists, writeUserFile } from "../../../util/user-files";
import type { ApprovedFiles, TestFile } from "../test-file";
import { bytesToWrite, contentOf, isSame, textContent, type Content } from "./content";
import { differenceOf } from "./difference";
import { asJson, asSnapshot } from "./printing";

/** One comparison of a value with a file. */
interface Approval {
  readonly file: string;
  readonly content: Content;
  readonly site: Site;
  readonly entry: TestEntry | undefined;
  readonly total: Total;
  /** What the file held at the time. */
  readonly stored: Buffer | undefined;
}

const LOADED = "is a module that the test has loaded, and jest -u would overwrite it. Name another file.";

const sampleFinder = lazy(() => require("./samples") as typeof import("./samples"));

class Refusal extends Error {}

/** One test file's approved files. As with snapshots, they are written when it ends, so a retry or a poll can take one back. */
export class Approvals {
  /** By the file. All of one file's have the same content, but for those that failed on that account. */
  readonly #approvals: Map<string, Set<Approval>> = new Map();
  readonly #byTest: Map<TestEntry | undefined, Approval[]> = new Map();
  /** Every file that a test has named, whatever came of it. */
  readonly #named: Set<string> = new Set();
  readonly #orphans: Set<string> = new Set();
  readonly #summary: SnapshotSummary;
  readonly #directory: string;
  readonly #realRoot: string;

  constructor(
    private readonly testFile: TestFile,
    snapshotState: unknown,
    private readonly isLoaded: (file: string) => boolean,
  ) {
    this.#summary = new SnapshotSummary(snapshotState, testFile.projectConfig);
    this.#directory = path.dirname(testFile.path);
    this.#realRoot = followLinks(testFile.projectConfig.rootDir);
  }

  /** `entry` is the test that asks. A spec has none. */
  check(request: ApprovalRequest, entry?: TestEntry): NotApproved | undefined {
    const { value, site } = request;
    try {
      const { file, stored } = unmocked(() => this.#read(request));
      const { content, isOutdated } = this.#contentFor(file, value, stored);
      const { total, mismatch } = unmocked(() => this.#compare(file, content, stored, entry, isOutdated));
      // What a test that is expected to fail makes is known to be wrong, so it leaves no trace.
      if (!entry?.failing) this.#add({ file, content, site, entry, total, stored });
      return mismatch === undefined ? undefined : { error: errorAt(site, mismatch), isMistake: false };
    } catch (error) {
      if (error instanceof Refusal) return { error: errorAt(site, error.message), isMistake: true };
      throw error;
    }
  }

  findSamples(pattern: string, extension: string, realm: Realm): Samples {
    const { orphans, ...samples } = unmocked(() =>
      sampleFinder().findSamples(this.#directory, pattern, extension, realm),
    );
    if (samples.inputs.length > 0) for (const orphan of orphans) this.#orphans.add(orphan);
    return samples;
  }

  /** Before a test runs again. */
  undo(entry: TestEntry): void {
    for (const approval of this.#byTest.get(entry)?.splice(0) ?? []) this.#withdraw(approval);
  }

  /** Writes the files, counts them in Jest's summary, and returns what went wrong. */
  finish(): Error[] {
    return unmocked(() => [...this.#approvals.values()].flatMap((approvals) => this.#settle([...approvals])));
  }

  /** What the run as a whole needs, to tell an orphan and a file with two values. */
  get summary(): Omit<ApprovedFiles, "isComplete"> {
    const values = [...this.#approvals.values()].map(([first]) => {
      const { file, content, entry } = first as Approval;
      const digest = createHash("sha1").update(content).digest("hex");
      return { file, digest, test: entry && fullNameOfEntry(entry) };
    });
    return { named: [...this.#named], values, orphans: [...this.#orphans] };
  }

  #read({ file: given, isNamedByTest }: ApprovalRequest): { file: string; stored: Buffer | undefined } {
    const named = path.resolve(this.#directory, given);
    const refuse = (mistake: string): never => {
      throw new Refusal(`The approved file ${this.#nameOf(named)} ${mistake}`);
    };
    const steps = given.split(/[/\\]/).filter((step) => step !== ".");
    if (
      isNamedByTest &&
      steps.some((step, at) => step === ".." && steps.slice(0, at).some((each) => each !== ".."))
    )
      refuse(
        `was named as ${JSON.stringify(given)}, which has .. after a name. If that comes from a value, encode the value.`,
      );
    if (named.endsWith(".snap"))
      refuse("would be deleted by jest -u, as an obsolete snapshot. Give it another ending.");
    let file: string;
    let stored: Buffer | undefined;
    try {
      file = followLinks(named);
      stored = readIfExists(file);
    } catch (error) {
      return refuse(`cannot be read: ${(error as Error).message}. Name a file that can.`);
    }
    this.#named.add(named).add(file);
    if (isNamedByTest && !file.startsWith(path.join(this.#realRoot, path.sep)))
      refuse("is outside Jest's rootDir. Name a file inside it.");
    if (file === this.testFile.path) refuse("is the test file itself. Name another file.");
    if (this.isLoaded(file)) refuse(LOADED);
    return { file, stored };
  }

  /** A JSON file that holds the value in a snapshot's form matches, but is outdated. */
  #contentFor(
    file: string,
    value: unknown,
    stored: Buffer | undefined,
  ): { content: Content; isOutdated?: boolean } {
    const content = contentOf(value);
    if (content !== undefined) return { content };
    const snapshot = asSnapshot(value, this.#summary.serialize(value));
    const isJson = file.toLowerCase().endsWith(".json");
    const printed = isJson ? asJson(value) : snapshot;
    const hasSnapshot = isJson && stored && "text" in snapshot && isSame(textContent(snapshot.text), stored);
    if ("text" in printed) return { content: textContent(printed.text), isOutdated: hasSnapshot };
    if (hasSnapshot) return { content: textContent(snapshot.text) };
    throw new Refusal(
      `The value for ${this.#nameOf(file)} is or holds ${printed.hidden}, whose content would not show in ${isJson ? "JSON" : "the file"}. ` +
        "Approve what you can read from it, such as String(value) or [...value].",
    );
  }

  #compare(
    file: string,
    content: Content,
    stored: Buffer | undefined,
    entry: TestEntry | undefined,
    isOutdated = false,
  ): { total: Total; mismatch?: string } {
    const unmatched = (mismatch: string): { total: Total; mismatch: string } => ({
      total: "unmatched",
      mismatch,
    });
    const name = (): string => this.#nameOf(file);
    const [earlier] = entry?.failing ? [] : (this.#approvals.get(file) ?? []);
    if (earlier && !isSame(content, earlier.content)) {
      const isVariant =
        entry && earlier.entry && earlier.entry !== entry && originalOf(earlier.entry) === originalOf(entry);
      const remedy = isVariant
        ? "The variants of a test share it, so make them agree, or put t.variants in its name."
        : "Give each test, case and value a file of its own.";
      return unmatched(
        `${name()} was given two different values in this test file. ${remedy}\n\n` +
          this.#difference(file, earlier.content, content, "Earlier"),
      );
    }
    const mode = entry?.failing ? "none" : this.testFile.globalConfig.updateSnapshot;
    if (stored && (isSame(content, stored) || (isOutdated && mode !== "all"))) return { total: "matched" };
    if (mode === "all" || (mode === "new" && !stored)) return { total: stored ? "updated" : "added" };
    if (!stored)
      return unmatched(
        `The approved file ${name()} does not exist, and none is written under --ci. Run jest -u, read the file, and commit it.`,
      );
    return unmatched(
      `The value differs from the approved file ${name()}. If the change is right, run jest -u.\n\n${this.#difference(file, stored, content, "Approved")}`,
    );
  }

  #difference(file: string, approved: Content, received: Content, label: string): string {
    const { diff } = this.testFile.jest.fromCircus(
      "jest-matcher-utils",
    ) as typeof import("jest-matcher-utils");
    const { text, isWhole } = differenceOf(approved, received, diff, label, variableMask());
    return isWhole ? text : `${text}\n${this.#saveReceived(file, received)}`;
  }

  #saveReceived(file: string, received: Content): string {
    const folder = createHash("sha1").update(file).digest("hex").slice(0, 12);
    const { cacheDirectory } = this.testFile.projectConfig;
    const saved = path.join(cacheDirectory, "minutest-jest", "received", folder, path.basename(file));
    try {
      // Jest's cache is in a folder that all users share.
      fs.mkdirSync(path.dirname(saved), { recursive: true, mode: 0o700 });
      fs.writeFileSync(saved, received, { mode: 0o600 });
      return `The received value is in ${saved}`;
    } catch (error) {
      return `The received value could not be saved: ${(error as Error).message}`;
    }
  }

  #add(approval: Approval): void {
    const { file, total, entry } = approval;
    this.#approvals.set(file, (this.#approvals.get(file) ?? new Set<Approval>()).add(approval));
    const own = this.#byTest.get(entry) ?? [];
    own.push(approval);
    this.#byTest.set(entry, own);
    PollTry.current?.onDiscard(() => this.#withdraw(approval));
    if (total === "added" || total === "updated") PollTry.current?.markUnsettled();
  }

  #withdraw(approval: Approval): void {
    const all = this.#approvals.get(approval.file);
    if (all?.delete(approval) && all.size === 0) this.#approvals.delete(approval.file);
  }

  #settle(approvals: readonly Approval[]): Error[] {
    // Of two different values, neither is known to be the right one.
    const mismatch = approvals.find((each) => each.total === "unmatched");
    const approval: Approval = mismatch ?? approvals[0]!;
    const { file, content, stored, site, total } = approval;
    if (total === "added" || total === "updated") {
      const name = this.#nameOf(file);
      // A later test may have loaded it.
      if (this.isLoaded(file)) return [errorAt(site, `The approved file ${name} ${LOADED}`)];
      try {
        writeUserFile(file, bytesToWrite(content, stored), stored);
      } catch (error) {
        const cause = (error as Error).message;
        return [
          errorAt(
            site,
            `The approved file ${name} cannot be written, and is as it was: ${cause}. Mend that, and run this again.`,
          ),
        ];
      }
      this.testFile.print(`minutest-jest: ${total === "added" ? "wrote" : "updated"} ${printable(name)}\n`);
    }
    this.#summary.count(total);
    return [];
  }

  #nameOf(file: string): string {
    return slashed(path.relative(this.testFile.projectConfig.rootDir, file));
  }
}
