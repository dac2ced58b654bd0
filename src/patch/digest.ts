// The hash behind a patch's check. It is taken from values, since writing their bytes first would take longer.

/** Where each hash of several words starts. */
export const SEED = 1;

/** Adds a word. It is one-to-one in each argument, so a change to a single word always shows. */
export function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1 | 0);
  return product ^ (product >>> 15);
}

const bits = new DataView(new ArrayBuffer(8));

function digestOfBits(): number {
  return mix(mix(SEED, bits.getInt32(0, true)), bits.getInt32(4, true));
}

/** Every NaN hashes alike, since hosts need not keep their payloads. */
export function digestFloat(value: number): number {
  bits.setFloat64(0, value, true);
  return Number.isNaN(value) ? 0 : digestOfBits();
}

export function digestBigint(value: bigint): number {
  bits.setBigUint64(0, value, true);
  return digestOfBits();
}

export function digestText(text: string): number {
  const { length } = text;
  let hash = mix(SEED, length);
  let at = 1;
  for (; at < length; at += 2) hash = mix(hash, text.charCodeAt(at - 1) | (text.charCodeAt(at) << 16));
  return at === length ? mix(hash, text.charCodeAt(at - 1)) : hash;
}

export function digestBytes(view: DataView, size: number): number {
  let hash = mix(SEED, size);
  let at = 0;
  for (; at + 4 <= size; at += 4) hash = mix(hash, view.getInt32(at, true));
  for (; at < size; at++) hash = mix(hash, view.getUint8(at));
  return hash;
}
