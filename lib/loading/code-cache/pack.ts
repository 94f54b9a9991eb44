/** What V8 compiled from one text of one module. */
export interface Entry {
  readonly module: string;
  readonly sourceDigest: string;
  readonly code: Uint8Array;
}

type Index = [module: string, sourceDigest: string, length: number][];

// A module may be loaded both inside the sandbox and outside, or be changed back by a checkout.
const VERSIONS_KEPT = 2;

/** The entries of one package. They share a file, since opening one for each module took longer than compiling it. */
export class Pack {
  /** For each module, the newest first. */
  readonly #entries: Map<string, Entry[]> = new Map();

  /** `bytes` must be what `toBytes` gave. */
  constructor(bytes: Buffer | undefined) {
    if (!bytes) return;
    let offset = bytes.indexOf("\n") + 1;
    for (const [module, sourceDigest, length] of JSON.parse(bytes.toString("utf8", 0, offset)) as Index) {
      this.add({ module, sourceDigest, code: bytes.subarray(offset, offset + length) });
      offset += length;
    }
  }

  find(module: string, sourceDigest: string): Uint8Array | undefined {
    return this.#entries.get(module)?.find((entry) => entry.sourceDigest === sourceDigest)?.code;
  }

  add(entry: Entry): void {
    const others = this.#entries.get(entry.module)?.filter((old) => old.sourceDigest !== entry.sourceDigest);
    this.#entries.set(entry.module, [entry, ...(others ?? [])].slice(0, VERSIONS_KEPT));
  }

  /** A line of JSON that lists the entries, oldest first, and then their code. */
  toBytes(): Buffer {
    const entries = [...this.#entries.values()].flat().reverse();
    const index: Index = entries.map(({ module, sourceDigest, code }) => [module, sourceDigest, code.length]);
    return Buffer.concat([Buffer.from(`${JSON.stringify(index)}\n`), ...entries.map(({ code }) => code)]);
  }
}
