import fc from "fast-check";

/** A seeded source of choices: a counter, scrambled. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul(seed, 0x2c1b3c6d) ^ (seed >>> 7);
  }

  /** A whole number from 0 to `count - 1`, or 0 if there is none. */
  below(count: number): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return Math.floor((((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32) * count);
  }

  /** From 1 to `most`, with each order of magnitude about as likely as the next. */
  size(most: number): number {
    return Math.min(most, 1 + this.below(2 ** this.below(Math.log2(most) + 2)));
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  bytes(length: number): Uint8Array {
    return new Uint8Array(length).map(() => this.below(256));
  }

  draw<T>(arbitrary: fc.Arbitrary<T>, count: number): T[] {
    return fc.sample(arbitrary, { seed: this.below(2 ** 31), numRuns: count, unbiased: this.oneIn(2) });
  }
}
