import crypto from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { unmocked } from "./unmocked";
import { writeAtomically } from "./user-files";

// Taken now, since tests spy on the modules, and reading is too frequent to undo that each time.
const { closeSync, existsSync, fstatSync, openSync, readSync } = fs;
const { createHash } = crypto;
const { sep } = path;

// The build's digest tells apart two commits that have the same version.
const RELEASE = JSON.stringify([
  (require("../../package.json") as { version: string }).version,
  require("../build.json"),
]);
const SIZE_LIMIT = 256 * 2 ** 20;
const CHECKSUM_LENGTH = 40;

/** A digest that no other release of this package gives for the same parts. */
export function digestOf(...parts: readonly (string | Uint8Array)[]): string {
  const hash = createHash("sha1").update(RELEASE);
  for (const part of parts) hash.update(part).update("\0");
  return hash.digest("hex");
}

/** Our one store in Jest's `cacheDirectory`. Any number of processes share it, and whatever goes wrong with it costs only time. */
export class Cache {
  static readonly #opened: Map<string, Cache> = new Map();
  /** How many more bytes this process may write. It is worked out at the first write. */
  #room: number | undefined;

  private constructor(private readonly directory: string) {}

  /** Each `topic` has a folder and a size limit of its own. */
  static open(cacheDirectory: string, topic: string): Cache {
    const directory = [cacheDirectory, "minutest-jest", topic].join(sep);
    const cache = Cache.#opened.get(directory) ?? new Cache(directory);
    Cache.#opened.set(directory, cache);
    return cache;
  }

  /** Undefined if the entry is missing or damaged. */
  read(key: string): Buffer | undefined {
    try {
      const file = this.fileOf(key);
      // Asking first is much quicker than the error for a missing file.
      if (!existsSync(file)) return undefined;
      const entry = readWhole(file);
      const data = entry.subarray(CHECKSUM_LENGTH);
      return entry.toString("latin1", 0, CHECKSUM_LENGTH) === digestOf(key, data) ? data : undefined;
    } catch {
      return undefined;
    }
  }

  write(key: string, data: Uint8Array): void {
    this.writePlain(key, Buffer.concat([Buffer.from(digestOf(key, data)), data]));
  }

  readJson<Value>(key: string): Value | undefined {
    const data = this.read(key);
    return data && (JSON.parse(data.toString()) as Value);
  }

  writeJson(key: string, value: unknown): void {
    this.write(key, Buffer.from(JSON.stringify(value)));
  }

  fileOf(key: string): string {
    return this.directory + sep + digestOf(key);
  }

  /** Writes no checksum, so that others can read the file. Returns whether it could. */
  writePlain(key: string, data: string | Uint8Array): boolean {
    const file = this.fileOf(key);
    return unmocked(() => {
      try {
        if (this.#room === undefined || !existsSync(this.directory)) this.#room = this.#makeRoom();
        this.#room -= data.length - (fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0);
        if (this.#room < 0) return false;
        writeAtomically(file, data);
        return true;
      } catch {
        return false;
      }
    });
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
