import { allocate } from "../bytes/native.js";
import { unzigzag32 } from "../bytes/varint.js";

/** The width of a sample, in bytes. */
export type SampleWidth = 1 | 2 | 4;

/** Where the samples lie in a message. */
export interface Sampling {
  width: SampleWidth;
  /** How many bytes come before the first whole sample: less than `width`. */
  phase: number;
}

// Samples are read and written through a DataView, low byte first, so the host's byte order plays no part.

function viewOf(bytes: Uint8Array, start = 0): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset + start, bytes.length - start);
}

/** Converts the samples from `from` up to `to`, out of `count`. It takes the sample before them and returns their last. */
type Pass = (samples: DataView, planes: DataView, count: number, from: number, to: number, last: number) => number;

/** The passes in one direction. Fours of 16-bit samples, the usual case, take half the time with two in each word. */
interface Direction extends Record<SampleWidth, Pass> {
  fours: Pass;
}

const SPLIT: Direction = {
  1(samples, planes, _, from, to, last) {
    for (let index = from; index < to; index++) {
      const sample = samples.getUint8(index);
      const delta = ((sample - last) << 24) >> 24;
      planes.setUint8(index, (delta << 1) ^ (delta >> 31));
      last = sample;
    }
    return last;
  },
  2(samples, planes, count, from, to, last) {
    for (let index = from; index < to; index++) {
      const sample = samples.getUint16(index * 2, true);
      const delta = ((sample - last) << 16) >> 16;
      const zigzag = (delta << 1) ^ (delta >> 31);
      planes.setUint8(index, zigzag);
      planes.setUint8(count + index, zigzag >> 8);
      last = sample;
    }
    return last;
  },
  4(samples, planes, count, from, to, last) {
    for (let index = from; index < to; index++) {
      const sample = samples.getInt32(index * 4, true);
      const delta = (sample - last) | 0;
      const zigzag = (delta << 1) ^ (delta >> 31);
      for (let plane = 0; plane < 4; plane++) planes.setUint8(plane * count + index, zigzag >> (8 * plane));
      last = sample;
    }
    return last;
  },
  // `even` holds the first and third of the four, and `odd` the second and fourth.
  fours(samples, planes, count, from, to, last) {
    for (let index = from; index < to; index += 4) {
      const first = samples.getInt32(index * 2, true);
      const second = samples.getInt32(index * 2 + 4, true);
      let even = ((first - last) & 0xffff) | ((second - (first >>> 16)) << 16);
      last = second >>> 16;
      let odd = (((first >>> 16) - first) & 0xffff) | ((last - second) << 16);
      even = ((even << 1) & ~0x10001) ^ Math.imul((even >>> 15) & 0x10001, 0xffff);
      odd = ((odd << 1) & ~0x10001) ^ Math.imul((odd >>> 15) & 0x10001, 0xffff);
      planes.setInt32(index, (even & 0xff00ff) | ((odd & 0xff00ff) << 8), true);
      planes.setInt32(count + index, ((even >>> 8) & 0xff00ff) | (odd & ~0xff00ff), true);
    }
    return last;
  },
};

const MERGE: Direction = {
  1(samples, planes, _, from, to, last) {
    for (let index = from; index < to; index++) {
      last = (last + unzigzag32(planes.getUint8(index))) | 0;
      samples.setUint8(index, last);
    }
    return last;
  },
  2(samples, planes, count, from, to, last) {
    for (let index = from; index < to; index++) {
      last = (last + unzigzag32(planes.getUint8(index) | (planes.getUint8(count + index) << 8))) | 0;
      samples.setUint16(index * 2, last, true);
    }
    return last;
  },
  4(samples, planes, count, from, to, last) {
    for (let index = from; index < to; index++) {
      let zigzag = 0;
      for (let plane = 0; plane < 4; plane++) zigzag |= planes.getUint8(plane * count + index) << (8 * plane);
      last = (last + unzigzag32(zigzag)) | 0;
      samples.setInt32(index * 4, last, true);
    }
    return last;
  },
  fours(samples, planes, count, from, to, last) {
    for (let index = from; index < to; index += 4) {
      const low = planes.getInt32(index, true);
      const high = planes.getInt32(count + index, true);
      let even = (low & 0xff00ff) | ((high & 0xff00ff) << 8);
      let odd = ((low >>> 8) & 0xff00ff) | (high & ~0xff00ff);
      even = ((even >>> 1) & 0x7fff7fff) ^ Math.imul(even & 0x10001, 0xffff);
      odd = ((odd >>> 1) & 0x7fff7fff) ^ Math.imul(odd & 0x10001, 0xffff);
      const first = (last + even) | 0;
      const second = (first + odd) | 0;
      const third = (second + (even >>> 16)) | 0;
      last = (third + (odd >>> 16)) & 0xffff;
      samples.setInt32(index * 2, (first & 0xffff) | (second << 16), true);
      samples.setInt32(index * 2 + 4, (third & 0xffff) | (last << 16), true);
    }
    return last;
  },
};

/** In runs this short, a pass is called often enough to be optimised as a whole function and not in mid-loop. */
const RUN = 4096;

function convert(direction: Direction, width: SampleWidth, samples: DataView, planes: DataView): void {
  const count = Math.floor(samples.byteLength / width);
  for (let from = 0, last = 0; from < count; ) {
    const inFours = width === 2 && count - from >= 4;
    const to = from + Math.min(RUN, inFours ? (count - from) & ~3 : count - from);
    last = direction[inFours ? "fours" : width](samples, planes, count, from, to, last);
    from = to;
  }
}

const PROBES = 1024;

/**
 * Finds where samples start. Fields of any length may come before them, and a filter that is one byte out of step
 * makes things worse. The right phase is the one at which neighbours differ by the fewest bits.
 */
export function findSampling(message: Uint8Array, width: SampleWidth): Sampling {
  const view = viewOf(message);
  const read = (at: number) => (width === 2 ? view.getUint16(at, true) << 16 : view.getInt32(at, true));
  // An odd number of samples, so that the probes do not all land in one column of an image.
  const stride = (Math.floor(message.length / width / PROBES) | 1) * width;
  const costs = new Array<number>(width).fill(0);
  for (let at = 0; width > 1 && at + 3 * width <= message.length; at += stride) {
    for (let phase = 0; phase < width; phase++) {
      const delta = (read(at + phase + width) - read(at + phase)) >> (32 - 8 * width);
      costs[phase] += 32 - Math.clz32(Math.abs(delta));
    }
  }
  return { width, phase: costs.indexOf(Math.min(...costs)) };
}

/** Makes an array as long as `source` with the same bytes before and after the samples, and views the samples of both. */
function prepare(source: Uint8Array, { width, phase }: Sampling) {
  const target = allocate(source.length);
  const start = Math.min(phase, source.length);
  const end = source.length - ((source.length - start) % width);
  target.set(source.subarray(0, start));
  target.set(source.subarray(end), end);
  return { target, from: viewOf(source, start), to: viewOf(target, start) };
}

/** Replaces each sample by its zigzagged difference from the one before, and groups the bytes by significance. */
export function applyDelta(message: Uint8Array, sampling: Sampling): Uint8Array {
  const { target, from, to } = prepare(message, sampling);
  convert(SPLIT, sampling.width, from, to);
  return target;
}

/** Reverses `applyDelta`. */
export function undoDelta(filtered: Uint8Array, sampling: Sampling): Uint8Array {
  const { target, from, to } = prepare(filtered, sampling);
  convert(MERGE, sampling.width, to, from);
  return target;
}
