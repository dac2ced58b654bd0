import type { Pairing } from "./edits.js";
import { misfit } from "./leaves.js";
import type { Loops, Part } from "./part.js";

/** Pairs the entries of two maps by their keys as those travel. */
export class KeyPairing implements Pairing {
  /** Kept for the same reason as `ItemPairing`'s. */
  static readonly sample = new KeyPairing({} as Part, {} as Loops, [], [], [], []);

  taken: Uint8Array | undefined = undefined;
  private byDigest: Map<number, number[]> | undefined = undefined;

  constructor(
    private readonly key: Part,
    private readonly loops: Loops,
    private readonly oldKeys: unknown[],
    private readonly keys: unknown[],
    private readonly oldValues: unknown[],
    private readonly values: unknown[],
  ) {}

  unchanged(cursor: number, index: number, most: number): number {
    const { key, oldKeys, keys } = this;
    // The first key is tried first, so that a run of equal values under other keys is not measured again and again.
    if (most === 0 || key.changes(oldKeys[cursor], keys[index]) !== 0) return 0;
    const alike = this.loops.run(this.oldValues, cursor, this.values, index, Math.min(most, 64));
    let count = 0;
    while (count < alike && key.changes(oldKeys[cursor + count], keys[index + count]) === 0) count++;
    return count;
  }

  sourceOf(cursor: number, index: number): number {
    const { key, oldKeys, taken } = this;
    const wanted = this.keys[index];
    const suits = (source: number) =>
      (taken ? !taken[source] : source >= cursor) && key.changes(oldKeys[source], wanted) === 0;
    if (cursor < oldKeys.length && suits(cursor)) return cursor;
    this.byDigest ??= this.indexKeys();
    try {
      return this.byDigest.get(key.digest(wanted))?.find(suits) ?? -1;
    } catch (error) {
      return misfit(error);
    }
  }

  private indexKeys(): Map<number, number[]> {
    const byDigest = new Map<number, number[]>();
    for (const [source, each] of this.oldKeys.entries()) {
      const digest = this.key.digest(each);
      if (!byDigest.get(digest)?.push(source)) byDigest.set(digest, [source]);
    }
    return byDigest;
  }
}
