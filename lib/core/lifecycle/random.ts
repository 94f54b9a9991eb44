/** Folds `text` into a 32-bit seed (FNV-1a). */
export function seedFor(seed: number, text: string): number {
  let hash = 0x811c9dc5 ^ seed;
  for (let index = 0; index < text.length; index++)
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return hash | 0;
}

/**
 * The sfc32 generator, in the shape that fast-check accepts. It is kept here, not in a dependency,
 * because a seed must give the same numbers in every release.
 */
export class SeededRandom {
  private constructor(
    private a: number,
    private b: number,
    private c: number,
    private counter: number,
  ) {}

  /** Each `stream` of a seed is a sequence of its own. */
  static from(seed: number, stream = 0): SeededRandom {
    const random = new SeededRandom(0x9e3779b9 | 0, seed | 0, stream | 0, 1);
    for (let round = 0; round < 15; round++) random.next();
    return random;
  }

  /** A signed 32-bit integer. */
  next(): number {
    const result = (this.a + this.b + this.counter) | 0;
    this.counter = (this.counter + 1) | 0;
    this.a = this.b ^ (this.b >>> 9);
    this.b = (this.c + (this.c << 3)) | 0;
    this.c = (((this.c << 21) | (this.c >>> 11)) + result) | 0;
    return result;
  }

  fraction(): number {
    return (this.next() >>> 0) / 2 ** 32;
  }

  /** Moves to an unrelated sequence. */
  jump(): void {
    Object.assign(this, SeededRandom.from(this.next(), this.next()));
  }

  clone(): SeededRandom {
    return new SeededRandom(this.a, this.b, this.c, this.counter);
  }

  getState(): readonly number[] {
    return [this.a, this.b, this.c, this.counter];
  }
}
