import type { Pairing } from "./edits.js";
import type { Loops, Part } from "./part.js";

/** How many pairs in a row are tried to tell a shift from a chance likeness. */
const LONGEST_TRIAL = 32;

/** How far a search looks when the list's allowance of comparisons is spent. */
const LEAST_REACH = 3;

const NEARBY = 8;

function bitCount(mask: number): number {
  let count = 0;
  for (let rest = mask; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/**
 * Pairs the items of two lists by likeness, since they have no keys: an item comes from the old one that differs from it
 * in the fewest fields. Any pairing gives a right patch, and a good one gives a small patch and keeps identities.
 */
export class ItemPairing implements Pairing {
  /** V8 discards the code that uses a class when its last instance dies, so one is kept, with no user's data. */
  static readonly sample = new ItemPairing({} as Part, {} as Loops, [], []);

  taken: Uint8Array | undefined = undefined;
  /** The fields that have been seen to change in items that stay, such as a position. They start no search. */
  private usual = 0;
  /** The comparisons left for searches, which keeps the time linear. */
  private allowance: number;
  /** Pays for searches that find a moved item, so that only those in vain soon use up the allowance. */
  private reserve: number;
  /** How many items end both lists alike, once that is known. They pair with each other. */
  private tail = -1;

  constructor(
    private readonly item: Part,
    private readonly loops: Loops,
    private readonly old: readonly unknown[],
    private readonly items: readonly unknown[],
  ) {
    this.allowance = 16 * (old.length + items.length) + 1024;
    this.reserve = 16 * this.allowance;
  }

  unchanged(cursor: number, index: number, most: number): number {
    const { old, items, tail } = this;
    const isShifted = tail > 0 && old.length - cursor !== items.length - index;
    const limit = isShifted ? Math.min(old.length - cursor, items.length - index) - tail : most;
    return this.loops.run(old, cursor, items, index, limit);
  }

  sourceOf(cursor: number, index: number): number {
    const { old, items } = this;
    if (index >= items.length - this.tail) return index + old.length - items.length;
    const isFree = this.isFree(cursor, cursor);
    const mask = isFree ? this.changes(cursor, index) : -1;
    if (isFree && (mask & ~this.usual) === 0) return cursor;
    if (isFree && this.isPlainChange(cursor, index, mask)) {
      this.usual |= mask;
      return cursor;
    }
    if (this.tail >= 0) {
      const { allowance } = this;
      const source = this.search(cursor, index, isFree, mask);
      const refund = source >= 0 && source !== cursor ? Math.min(this.reserve, allowance - this.allowance) : 0;
      this.reserve -= refund;
      this.allowance += refund;
      return source;
    }
    // Until the first search, the lists have been walked in step.
    const most = Math.min(old.length - cursor, items.length - index);
    let tail = 0;
    while (tail < most && this.changes(old.length - 1 - tail, items.length - 1 - tail) === 0) tail++;
    this.tail = tail;
    return this.sourceOf(cursor, index);
  }

  private changes(source: number, index: number): number {
    return this.item.changes(this.old[source], this.items[index]);
  }

  private cost(source: number, index: number): number {
    this.allowance--;
    return bitCount(this.changes(source, index));
  }

  private isFree(source: number, cursor: number): boolean {
    if (source < 0 || source >= this.old.length - Math.max(this.tail, 0)) return false;
    return this.taken ? this.taken[source] === 0 : source >= cursor;
  }

  /** Settles the usual case without a search: as many items are left in both lists, and those nearby are far less alike. */
  private isPlainChange(cursor: number, index: number, mask: number): boolean {
    const left = this.old.length - cursor;
    if (left < 2 || left !== this.items.length - index) return false;
    const reach = this.changes(cursor + 1, index + 1) === 0 ? 1 : Math.min(NEARBY, left - 1);
    const least = 2 * bitCount(mask);
    for (let distance = 1; distance <= reach; distance++)
      if (this.cost(cursor + distance, index) < least || this.cost(cursor, index + distance) < least) return false;
    return true;
  }

  /** Counts the pairs from here on that have only the usual changes. Lists that end together count as a long run. */
  private runAt(source: number, index: number, cursor: number): number {
    const [oldEnd, end] = [this.old.length - this.tail, this.items.length - this.tail];
    for (let count = 0; count < LONGEST_TRIAL; count++) {
      if (source + count === oldEnd && index + count === end) break;
      if (index + count >= end || !this.isFree(source + count, cursor)) return count;
      this.allowance--;
      if ((this.changes(source + count, index + count) & ~this.usual) !== 0) return count;
    }
    return LONGEST_TRIAL;
  }

  /** Says whether a later item within reach costs less than this to make from `source`. */
  private isWanted(source: number, index: number, cost: number, reach: number): boolean {
    const end = Math.min(this.items.length - this.tail, index + 1 + reach);
    for (let later = index + 1; later < end; later++) if (this.cost(source, later) < cost) return true;
    return false;
  }

  private search(cursor: number, index: number, isFree: boolean, mask: number): number {
    const [oldEnd, end] = [this.old.length - this.tail, this.items.length - this.tail];
    const reach = Math.max(LEAST_REACH, this.allowance >> 3);
    const here = isFree ? bitCount(mask) : Infinity;
    // A shift must explain more of what follows than a change in place does.
    const toBeat = isFree ? this.runAt(cursor + 1, index + 1, cursor) + 1 : 1;
    let best = -1;
    let least = Infinity;
    const farthest = Math.min(reach, Math.max(oldEnd, end - index));
    for (let distance = 1; distance <= farthest; distance++) {
      for (let source = cursor + distance; source >= cursor - distance; source -= 2 * distance) {
        this.allowance--;
        if (!this.isFree(source, cursor)) continue;
        const found = this.changes(source, index);
        if ((found & ~this.usual) === 0 && this.runAt(source, index, cursor) > toBeat) return source;
        if (bitCount(found) < least) [best, least] = [source, bitCount(found)];
      }
      if (isFree && index + distance < end && this.runAt(cursor, index + distance, cursor) > toBeat) {
        // The old item comes later. This one is new, or has moved here from further on.
        return this.movedHere(cursor, index, here, reach);
      }
    }
    if (least < here && !this.isWanted(best, index, least + 1, reach)) {
      if (isFree && 2 * least <= here) this.usual |= this.changes(best, index);
      return best;
    }
    if (!isFree) return -1;
    // No other old item is as like this one, so it is the same, unless a later item is more like it still.
    const isLikest = best >= 0 && here < least;
    const isLevel = oldEnd - cursor === end - index;
    if (toBeat <= 2 && !(isLikest && isLevel) && this.isWanted(cursor, index, here, reach)) return -1;
    if (isLikest) this.usual |= mask;
    // A list that grows, and soon falls out of step, more likely has an insertion here.
    else if (toBeat > 2 && toBeat < LONGEST_TRIAL && end - index > oldEnd - cursor) return -1;
    return cursor;
  }

  /** Finds the old item most like this one, if that costs less than `most` and no later item is as like it. */
  private movedHere(cursor: number, index: number, most: number, reach: number): number {
    const stop = Math.min(this.old.length, cursor + reach);
    let best = -1;
    let least = most;
    for (let source = Math.max(0, cursor - reach); source < stop && least > 0; source++) {
      this.allowance--;
      const cost = this.isFree(source, cursor) ? bitCount(this.changes(source, index)) : least;
      if (cost < least) [best, least] = [source, cost];
    }
    return best < 0 || this.isWanted(best, index, least + 1, reach) ? -1 : best;
  }
}
