import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { writeAtomically } from "../util/write-atomically";

// Taken now, since tests spy on the module.
const { closeSync, existsSync, fstatSync, openSync, readSync } = fs;
const hashOf: typeof createHash = createHash;

const SIZE_LIMIT: number = 256 * 2 ** 20;
const CHECKSUM_LENGTH: number = 20;

const checksumOf = (name: string, data: Uint8Array): Buffer =>
  hashOf("sha1").update(name).update(data).digest();

/** Named entries of bytes, which any number of processes share. Whatever goes wrong with it costs only time. */
export class CacheFolder {
  /** How many more bytes this process may write. It is worked out at the first write. */
  #room: number | undefined;

  constructor(readonly directory: string) {}

  /** Undefined if the entry is missing or damaged. */
  read(name: string): Buffer | undefined {
    try {
      const file = this.directory + path.sep + name;
      // Asking first is much quicker than the error for a missing file.
      if (!existsSync(file)) return undefined;
      const entry = readWhole(file);
      const data = entry.subarray(CHECKSUM_LENGTH);
      return checksumOf(name, data).equals(entry.subarray(0, CHECKSUM_LENGTH)) ? data : undefined;
    } catch {
      return undefined;
    }
  }

  /** `change` is given what `read` would give. It is not called if the folder is full or cannot be written. */
  update(name: string, change: (old: Buffer | undefined) => Uint8Array): void {
    try {
      this.#room ??= this.#makeRoom();
      if (this.#room <= 0) return;
      const old = this.read(name);
      const data = change(old);
      this.#room -= data.length - (old?.length ?? -CHECKSUM_LENGTH);
      if (this.#room >= 0)
        writeAtomically(path.join(this.directory, name), Buffer.concat([checksumOf(name, data), data]));
    } catch {
      this.#room = 0;
    }
  }

  /** Removes the oldest entries until a quarter of the limit is free. */
  #makeRoom(): number {
    fs.mkdirSync(this.directory, { recursive: true });
    const entries = fs.readdirSync(this.directory).flatMap((name) => {
      const file = path.join(this.directory, name);
      const stats = fs.statSync(file, { throwIfNoEntry: false });
      return stats?.isFile() ? { file, size: stats.size, age: -stats.mtimeMs } : [];
    });
    let room = entries.reduce((left, { size }) => left - size, SIZE_LIMIT);
    for (const { file, size } of entries.sort((a, b) => b.age - a.age)) {
      if (room >= SIZE_LIMIT / 4) break;
      fs.rmSync(file, { force: true });
      room += size;
    }
    return room;
  }
}

/** `readFileSync` would go through the module's own members, and so through a test's spies. */
function readWhole(file: string): Buffer {
  const descriptor = openSync(file, "r");
  try {
    const buffer = Buffer.allocUnsafe(fstatSync(descriptor).size);
    return buffer.subarray(0, readSync(descriptor, buffer));
  } finally {
    closeSync(descriptor);
  }
}
