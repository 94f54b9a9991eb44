import { digestOf, type Cache } from "../../../util/cache";
import { isInstalled } from "../../../util/paths";
import { stillHold, type Fingerprint, type Observation } from "./fingerprint";
import type { Program } from "./program";

/** `settings` is a digest of all that the compiler was told. */
type ProgramRecord = [settings: string, fingerprint: string, observations: readonly Observation[]];

/**
 * For each program, all that the compiler saw of the file system while it made it. Where the same settings would
 * meet the same files, it would make the same program, so a run with nothing changed need not wait for it.
 */
export class ProgramRecords {
  constructor(
    private readonly cache: Cache,
    private readonly project: string,
  ) {}

  recall(id: string, settings: string): Fingerprint | undefined {
    const [storedSettings, whole, observations = []] =
      this.cache.readJson<ProgramRecord>(this.project + id) ?? [];
    if (storedSettings !== digestOf(settings)) return undefined;
    // The project's own files come first, as an edit is soonest found there.
    const own = observations.filter(([question, file]) => question === "text" && !isInstalled(file));
    if (!stillHold(new Set([...own, ...observations]))) return undefined;
    const texts = observations.filter(([question]) => question === "text");
    return { whole, byFile: new Map(texts.map(([, file, digest]) => [file, digest])) };
  }

  keep(id: string, settings: string, { fingerprint: { whole, byFile }, lookups }: Program): void {
    if (whole === undefined) return;
    // They stay in the program's order, since a single program's roots are picked from them and compared.
    const texts = [...byFile].map(([file, digest]): Observation => ["text", file, digest]);
    const record: ProgramRecord = [digestOf(settings), whole, [...texts, ...lookups]];
    this.cache.writeJson(this.project + id, record);
  }
}
