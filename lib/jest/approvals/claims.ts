import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { writeAtomically } from "../../util/write-atomically";
import { APPROVED_ENDING } from "./approved-file";

/**
 * `t.approve` may name a file that looks like that of a sample which has gone. Test files share only the disk, so a note
 * in Jest's cache tells the others that the file has an owner.
 */
export class Claims {
  readonly #directory: string;

  constructor(
    cacheDirectory: string,
    private readonly testFile: string,
  ) {
    this.#directory = path.join(cacheDirectory, "minutest-jest", "approved-files");
  }

  add(file: string): void {
    const input = file.replace(APPROVED_ENDING, "");
    if (input === file || fs.existsSync(input)) return;
    try {
      fs.mkdirSync(this.#directory, { recursive: true });
      writeAtomically(this.#noteOf(file), this.testFile);
    } catch {
      // A cache that cannot be written is no fault of the test.
    }
  }

  isOwnedElsewhere(file: string): boolean {
    const note = this.#noteOf(file);
    const owner = fs.existsSync(note) ? fs.readFileSync(note, "utf8") : this.testFile;
    return owner !== this.testFile && fs.existsSync(owner);
  }

  #noteOf(file: string): string {
    return path.join(this.#directory, createHash("sha1").update(file).digest("hex"));
  }
}
