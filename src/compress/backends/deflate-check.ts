// fflate's inflater trusts its input. It does not say where a stream ended, accepts much that RFC 1951 forbids, and
// can be made to spend milliseconds on each 30 bytes of impossible code tables. So it is only given bytes that have
// passed this check, which steps over the blocks, refuses just what zlib refuses, and produces no output.

const MOST_BITS = 15;
/** Codes up to this long are found by one lookup. */
const QUICK_BITS = 9;
const END_OF_BLOCK = 256;
const LITERALS = 286;
const DISTANCES = 30;
const NO_SYMBOL = 511;
/** The order in which a block gives the lengths of the code that its other lengths are written in. */
const LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/** At least 17 bits from a position. Past the end of the input they are zeros. */
function peek(input: Uint8Array, position: number): number {
  const at = position >> 3;
  if (at + 2 < input.length) return (input[at] | (input[at + 1] << 8) | (input[at + 2] << 16)) >> (position & 7);
  return ((input[at] ?? 0) | ((input[at + 1] ?? 0) << 8)) >> (position & 7);
}

/** A canonical Huffman code. */
class Code {
  /** How many symbols have each length, and the symbols in the order of their codes. */
  private readonly counts = new Uint16Array(MOST_BITS + 1);
  private readonly symbols: number[] = [];
  /** What `find` has answered for short codes. */
  private readonly known = new Uint16Array(1 << QUICK_BITS);
  /** The share of all bit patterns that no symbol has. It is negative if too many symbols are short. */
  readonly spare: number = 1;

  constructor(lengths: Uint8Array) {
    const { counts, symbols } = this;
    for (const length of lengths) counts[length]++;
    const next = [0, 0];
    for (let length = 1; length <= MOST_BITS; length++) {
      this.spare -= counts[length] / 2 ** length;
      next.push(next[length] + counts[length]);
    }
    lengths.forEach((length, symbol) => {
      if (length > 0) symbols[next[length]++] = symbol;
    });
  }

  /** Whether every pattern has one symbol, but for the two exceptions that deflate makes: no symbol, or one of one bit. */
  get isUsable(): boolean {
    return this.spare === 0 || this.spare === 1 || (this.spare === 0.5 && this.counts[1] === 1);
  }

  /** The symbol that these bits begin with, times 16, plus its length. */
  find(bits: number): number {
    return this.known[bits & ((1 << QUICK_BITS) - 1)] || this.search(bits);
  }

  private search(bits: number): number {
    for (let length = 1, rank = 0, shorter = 0; length <= MOST_BITS; length++) {
      rank = 2 * rank + ((bits >> (length - 1)) & 1);
      const count = this.counts[length];
      if (rank < count) {
        const found = (this.symbols[shorter + rank] << 4) | length;
        if (length <= QUICK_BITS) this.known[bits & ((1 << QUICK_BITS) - 1)] = found;
        return found;
      }
      rank -= count;
      shorter += count;
    }
    return (NO_SYMBOL << 4) | 1;
  }
}

type Codes = [literals: Code, distances: Code];

const FIXED_CODES: Codes = [
  new Code(new Uint8Array(288).fill(8).fill(9, 144, 256).fill(7, 256, 280)),
  new Code(new Uint8Array(32).fill(5)),
];

/** Checks one raw deflate stream, in pieces that are cut anywhere. */
export class DeflateCheck {
  /** How many bits of the input have passed. A caller that drops bytes from the front of the input lowers it. */
  position = 0;
  hasEnded = false;
  /** Which rule the input broke, once it has. */
  fault: string | undefined;
  private outputLength = 0;
  private isLastBlock = false;
  /** The codes of the block that is open. */
  private codes: Codes | undefined;

  /** Moves `position` over every header, stored block and symbol that the input has whole. */
  advance(input: Uint8Array): void {
    while (!this.hasEnded && (this.codes ? this.passSymbols(input, this.codes) : this.passHeader(input))) {
      this.hasEnded = this.isLastBlock && !this.codes;
    }
  }

  /** Stops. It is a fault only if the bits up to `position` were all there, and not zeros from past the end. */
  private refuse(input: Uint8Array, position: number, fault: string): false {
    if (position <= input.length * 8) this.fault = fault;
    return false;
  }

  private passHeader(input: Uint8Array): boolean {
    let { position } = this;
    const take = (count: number) => {
      position += count;
      return peek(input, position - count) & ((1 << count) - 1);
    };
    const isLastBlock = take(1) === 1;
    const type = take(2);
    let codes: Codes | undefined;
    let storedLength = 0;
    if (type === 3) return this.refuse(input, position, "a block of the reserved type");
    if (type === 1) codes = FIXED_CODES;
    else if (type === 0) {
      take(-position & 7);
      storedLength = take(16);
      if (storedLength + take(16) !== 0xffff)
        return this.refuse(input, position, "a stored block's two lengths differ");
      position += 8 * storedLength;
    } else {
      const read = readCodes(take, () => peek(input, position));
      if (typeof read === "string") return this.refuse(input, position, read);
      codes = read;
    }
    if (position > input.length * 8) return false;
    this.position = position;
    this.isLastBlock = isLastBlock;
    this.codes = codes;
    this.outputLength += storedLength;
    return true;
  }

  private passSymbols(input: Uint8Array, [literals, distances]: Codes): boolean {
    const end = input.length * 8;
    for (let { position } = this; ; this.position = position) {
      const found = literals.find(peek(input, position));
      const symbol = found >> 4;
      position += found & 15;
      if (position > end) return false;
      if (symbol < END_OF_BLOCK) {
        this.outputLength++;
        continue;
      }
      if (symbol === END_OF_BLOCK) {
        this.position = position;
        this.codes = undefined;
        return true;
      }
      if (symbol >= LITERALS) return this.refuse(input, position, "an unknown literal or length");
      // Lengths come in groups of four symbols and distances in pairs, each group with one more extra bit.
      const rank = symbol - 257;
      const extra = rank < 8 || rank === 28 ? 0 : (rank >> 2) - 1;
      const least = rank < 8 ? rank : rank === 28 ? 255 : (4 + (rank & 3)) << extra;
      const length = 3 + least + (peek(input, position) & ((1 << extra) - 1));
      position += extra;
      const foundDistance = distances.find(peek(input, position));
      const step = foundDistance >> 4;
      position += foundDistance & 15;
      if (step >= DISTANCES) return this.refuse(input, position, "an unknown distance");
      const width = step < 4 ? 0 : (step >> 1) - 1;
      const distance = 1 + (step < 4 ? step : (2 + (step & 1)) << width) + (peek(input, position) & ((1 << width) - 1));
      position += width;
      if (position > end) return false;
      if (distance > this.outputLength) return this.refuse(input, position, "a distance from before the start");
      this.outputLength += length;
    }
  }
}

/** Reads the two codes of a dynamic block, or says what is wrong with them. */
function readCodes(take: (count: number) => number, look: () => number): Codes | string {
  const [literalCount, distanceCount, orderCount] = [257 + take(5), 1 + take(5), 4 + take(4)];
  if (literalCount > LITERALS || distanceCount > DISTANCES) return "too many symbols";
  const ordered = new Uint8Array(LENGTH_ORDER.length);
  for (const symbol of LENGTH_ORDER.slice(0, orderCount)) ordered[symbol] = take(3);
  const lengthCode = new Code(ordered);
  if (lengthCode.spare !== 0 && lengthCode.spare !== 1) return "an impossible code for the code lengths";
  const lengths = new Uint8Array(literalCount + distanceCount);
  for (let index = 0; index < lengths.length; ) {
    const found = lengthCode.find(look());
    const symbol = (found >> 4) % NO_SYMBOL;
    take(found & 15);
    if (symbol < 16) {
      lengths[index++] = symbol;
      continue;
    }
    const end = index + (symbol === 18 ? 11 + take(7) : 3 + take(symbol - 14));
    if (end > lengths.length || (symbol === 16 && index === 0)) return "a run outside the code lengths";
    lengths.fill(symbol === 16 ? lengths[index - 1] : 0, index, end);
    index = end;
  }
  if (lengths[END_OF_BLOCK] === 0) return "no code to end the block";
  const codes: Codes = [new Code(lengths.subarray(0, literalCount)), new Code(lengths.subarray(literalCount))];
  return codes.every(({ isUsable }) => isUsable) ? codes : "an impossible code";
}
