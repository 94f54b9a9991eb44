import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { digestOf } from "./programs/digests";

/**
 * For each file that compiled without errors, its program's fingerprint and the digest of its output.
 * Jest's cache is keyed by that digest, so output that an edit elsewhere leaves alone is not instrumented again.
 */
export class KeyStore {
  #hasDirectory: boolean = false;

  constructor(private readonly directory: string) {}

  recall(id: string, fingerprint: string): string | undefined {
    try {
      const [stored, digest, check] = readFileSync(this.#file(id), "utf8").split(" ");
      return digest && stored === fingerprint && check === digestOf(stored, digest) ? digest : undefined;
    } catch {
      return undefined;
    }
  }

  keep(id: string, fingerprint: string, digest: string): void {
    try {
      if (!this.#hasDirectory) mkdirSync(this.directory, { recursive: true });
      this.#hasDirectory = true;
      // The third part shows whether two workers' writes got mixed.
      writeFileSync(this.#file(id), `${fingerprint} ${digest} ${digestOf(fingerprint, digest)}`);
    } catch {
      // It only saves time.
    }
  }

  #file(id: string): string {
    return path.join(this.directory, digestOf(id));
  }
}
