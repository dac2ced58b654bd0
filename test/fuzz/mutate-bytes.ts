import type { Random } from "./random.js";

/** Changes an input. `donor` is another input of the same type. Neither is written to. */
export type Mutator = (input: Uint8Array, donor: Uint8Array, random: Random) => Uint8Array;

export function join(parts: readonly ArrayLike<number>[]): Uint8Array {
  const bytes = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    bytes.set(part, at);
    at += part.length;
  }
  return bytes;
}

/** A copy in which `count` bytes at `at` give way to `part`. */
export function splice(input: Uint8Array, at: number, count: number, part: ArrayLike<number>): Uint8Array {
  const bytes = new Uint8Array(at + part.length + Math.max(0, input.length - at - count));
  for (let index = 0; index < part.length; index++) bytes[at + index] = part[index];
  // A subarray of a short array costs more than a loop, since V8 must first move that array off its heap.
  if (input.length > 64) {
    bytes.set(input.subarray(0, at));
    bytes.set(input.subarray(at + count), at + part.length);
    return bytes;
  }
  for (let index = 0; index < at; index++) bytes[index] = input[index];
  for (let index = at + count; index < input.length; index++) bytes[index - count + part.length] = input[index];
  return bytes;
}

/** LEB128, made overlong by `padding` bytes. */
export function varint(value: number | bigint, padding = 0): number[] {
  const bytes: number[] = [];
  let wide = value;
  for (; wide > 0xffff_ffff; wide = BigInt(wide) >> 7n) bytes.push(Number(BigInt(wide) & 127n) | 128);
  let rest = Number(wide);
  for (; rest > 127; rest >>>= 7) bytes.push((rest & 127) | 128);
  bytes.push(rest);
  for (let added = 0; added < padding; added++) bytes.push((bytes.pop() as number) | 128, 0);
  return bytes;
}

/** Reads LEB128, however long. `end` is past the input if it is cut short. */
export function readVarint(input: Uint8Array, at: number): { value: number; end: number } {
  let value = 0;
  let end = at;
  for (let scale = 1; input[end] > 127 && end - at < 10; scale *= 128) value += (input[end++] & 127) * scale;
  return { value: value + (input[end] ?? 0) * 128 ** (end - at), end: end + 1 };
}

const POWERS = [0, 7, 8, 12, 14, 15, 16, 21, 24, 28, 30, 31, 32, 35, 53, 63, 64].map((power) => 1n << BigInt(power));

/** The last date, the last tick of .NET, the seconds of the years 1 and 10000, a second's nanoseconds, and infinities. */
const BOUNDS = [
  864n * 10n ** 13n,
  3155378975999999999n,
  2n ** 64n - 62135596800n,
  253402300800n,
  10n ** 9n,
  0x7f80_0000n,
  0x7ffn << 52n,
];

/** A number at the edge of a type, or near `length`. */
export function edge(random: Random, length: number): bigint {
  const near = random.oneIn(2) ? BigInt(length >> random.below(4)) : random.pick(random.oneIn(4) ? BOUNDS : POWERS);
  const value = near + BigInt(random.below(3) - 1);
  return value < 0n ? 0n : value;
}

function fixed(value: bigint, random: Random): number[] {
  const bytes = Array.from({ length: random.pick([1, 2, 3, 4, 4, 8]) }, (_, index) =>
    Number((value >> BigInt(8 * index)) & 255n),
  );
  return random.oneIn(3) ? bytes.reverse() : bytes;
}

/** The edges of UTF-8 and UTF-16, from both sides. */
const CHARACTERS =
  "00 c280 c080 dfbf e0a080 e09fbf eda080 ed9fbf efbbbf efbfbd efbfbf f0908080 f08fbfbf f48fbfbf f4908080"
    .concat(" f888808080 00d8 00dc 3dd800de 5f5f70726f746f5f5f")
    .split(" ")
    .map((digits) => (digits.match(/../g) as string[]).map((pair) => Number.parseInt(pair, 16)));

type Edit = (input: Uint8Array, at: number, random: Random, donor: Uint8Array) => Uint8Array;

const overwrite = (input: Uint8Array, at: number, part: number[] | Uint8Array) =>
  splice(input, at, part.length, at + part.length > input.length ? part.slice(0, input.length - at) : part);

function piece(input: Uint8Array, at: number, random: Random): Uint8Array {
  return input.slice(at, at + random.size(256));
}

/** These keep the length, and so most often leave a message that is read to its end. */
const OVERWRITES: Edit[] = [
  (input, at, random) => splice(input, at, 1, [input[at] ^ (1 << random.below(8))]),
  (input, at, random) => splice(input, at, 1, [random.below(256)]),
  (input, at, random) => splice(input, at, 1, [random.pick([0, 0, 1, 1, 2, 0x7f, 0x80, 0xff])]),
  (input, at, random) => splice(input, at, 1, [input[at] + random.pick([-2, -1, 1, 2])]),
  (input, at, random) => overwrite(input, at, fixed(edge(random, input.length - at), random)),
  (input, at, random) => overwrite(input, at, random.pick(CHARACTERS)),
];

const SPLICES: Edit[] = [
  (input, at, random) => splice(input, at, readVarint(input, at).end - at, varint(edge(random, input.length - at))),
  (input, at, random) => {
    const { value, end } = readVarint(input, at);
    return splice(input, at, end - at, varint(value, random.size(10)));
  },
  (input, at, random) => splice(input, at, 0, random.bytes(random.size(16))),
  (input, at, random) => splice(input, at, random.size(32), []),
  (input, at) => input.slice(0, at),
  (input, at, random, donor) =>
    join([input.slice(0, at), donor.slice(random.oneIn(2) ? at : random.below(donor.length))]),
  (input, at, random, donor) => overwrite(input, at, piece(donor, random.below(donor.length), random)),
  (input, at, random, donor) => splice(input, at, 0, piece(donor, random.below(donor.length), random)),
  // In a recursive type, a repeated piece nests.
  (input, at, random) => {
    const count = random.oneIn(20) ? 500 + random.below(600) : random.size(8);
    return splice(input, at, 0, join(Array(count).fill(input.slice(at, at + random.size(24)))));
  },
  // Takes the varint here for the length or count of what follows, and grows both together.
  (input, at, random) => {
    const { value, end } = readVarint(input, at);
    const [width, added] = [random.pick([1, 1, 1, 2, 4, 8]), random.oneIn(20) ? random.size(6000) : random.size(40)];
    const items = new Uint8Array(width * added).map((_, index) => input[end + (index % width)]);
    return splice(input, at, end - at, join([varint(value + added), items]));
  },
];

/** Makes one change at `at`. */
export function editAt(input: Uint8Array, at: number, donor: Uint8Array, random: Random): Uint8Array {
  return random.pick(random.oneIn(3) ? SPLICES : OVERWRITES)(input, Math.min(at, input.length), random, donor);
}

/** Makes one change anywhere. In a long input, the start and the end get more than their share. */
export const mutateBytes: Mutator = (input, donor, random) => {
  const { length } = input;
  const places = [random.below(length), random.below(length), random.size(length + 1) - 1];
  return editAt(input, random.oneIn(8) ? length + 1 - random.size(length + 1) : random.pick(places), donor, random);
};
