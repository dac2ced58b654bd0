import { allocate } from "../bytes/native.js";

/** The width of a sample, in bytes. */
export type SampleWidth = 1 | 2 | 4;

/** Where the samples lie in a message. */
export interface Sampling {
  width: SampleWidth;
  /** How many bytes come before the first whole sample: less than `width`. */
  phase: number;
}

// Samples are read and written through a DataView, low byte first, so the host's byte order plays no part.
// The 16-bit loops take four samples at a time, two to a 32-bit word, which halves their time. `even` holds the first
// and third of the four, and `odd` the second and fourth.

function viewOf(bytes: Uint8Array, start = 0): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset + start, bytes.length - start);
}

type Pass = (samples: DataView, planes: Uint8Array, count: number) => void;

const SPLIT: Record<SampleWidth, Pass> = {
  1(samples, planes, count) {
    for (let index = 0, previous = 0; index < count; index++) {
      const sample = samples.getUint8(index);
      const delta = ((sample - previous) << 24) >> 24;
      planes[index] = (delta << 1) ^ (delta >> 31);
      previous = sample;
    }
  },
  2(samples, planes, count) {
    const words = viewOf(planes);
    let index = 0;
    let previous = 0;
    for (; index + 4 <= count; index += 4) {
      const first = samples.getInt32(index * 2, true);
      const second = samples.getInt32(index * 2 + 4, true);
      let even = ((first - previous) & 0xffff) | ((second - (first >>> 16)) << 16);
      previous = second >>> 16;
      let odd = (((first >>> 16) - first) & 0xffff) | ((previous - second) << 16);
      even = ((even << 1) & 0xfffefffe) ^ Math.imul((even >>> 15) & 0x10001, 0xffff);
      odd = ((odd << 1) & 0xfffefffe) ^ Math.imul((odd >>> 15) & 0x10001, 0xffff);
      words.setInt32(index, (even & 0xff00ff) | ((odd & 0xff00ff) << 8), true);
      words.setInt32(count + index, ((even >>> 8) & 0xff00ff) | (odd & 0xff00ff00), true);
    }
    for (; index < count; index++) {
      const sample = samples.getUint16(index * 2, true);
      const delta = ((sample - previous) << 16) >> 16;
      const zigzag = (delta << 1) ^ (delta >> 31);
      planes[index] = zigzag;
      planes[count + index] = zigzag >> 8;
      previous = sample;
    }
  },
  4(samples, planes, count) {
    for (let index = 0, previous = 0; index < count; index++) {
      const sample = samples.getInt32(index * 4, true);
      const delta = (sample - previous) | 0;
      const zigzag = (delta << 1) ^ (delta >> 31);
      planes[index] = zigzag;
      planes[count + index] = zigzag >> 8;
      planes[2 * count + index] = zigzag >> 16;
      planes[3 * count + index] = zigzag >> 24;
      previous = sample;
    }
  },
};

const MERGE: Record<SampleWidth, Pass> = {
  1(samples, planes, count) {
    for (let index = 0, sample = 0; index < count; index++) {
      const zigzag = planes[index];
      sample = (sample + ((zigzag >>> 1) ^ -(zigzag & 1))) | 0;
      samples.setUint8(index, sample);
    }
  },
  2(samples, planes, count) {
    const words = viewOf(planes);
    let index = 0;
    let sample = 0;
    for (; index + 4 <= count; index += 4) {
      const low = words.getInt32(index, true);
      const high = words.getInt32(count + index, true);
      let even = (low & 0xff00ff) | ((high & 0xff00ff) << 8);
      let odd = ((low >>> 8) & 0xff00ff) | (high & 0xff00ff00);
      even = ((even >>> 1) & 0x7fff7fff) ^ Math.imul(even & 0x10001, 0xffff);
      odd = ((odd >>> 1) & 0x7fff7fff) ^ Math.imul(odd & 0x10001, 0xffff);
      const first = (sample + even) | 0;
      const second = (first + odd) | 0;
      const third = (second + (even >>> 16)) | 0;
      sample = (third + (odd >>> 16)) | 0;
      samples.setInt32(index * 2, (first & 0xffff) | (second << 16), true);
      samples.setInt32(index * 2 + 4, (third & 0xffff) | (sample << 16), true);
    }
    for (; index < count; index++) {
      const zigzag = planes[index] | (planes[count + index] << 8);
      sample = (sample + ((zigzag >>> 1) ^ -(zigzag & 1))) | 0;
      samples.setUint16(index * 2, sample, true);
    }
  },
  4(samples, planes, count) {
    for (let index = 0, sample = 0; index < count; index++) {
      const high = (planes[2 * count + index] << 16) | (planes[3 * count + index] << 24);
      const zigzag = planes[index] | (planes[count + index] << 8) | high;
      sample = (sample + ((zigzag >>> 1) ^ -(zigzag & 1))) | 0;
      samples.setInt32(index * 4, sample, true);
    }
  },
};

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

/** Makes an array as long as `source`, with the same bytes before and after the samples, and counts those. */
function prepare(source: Uint8Array, { width, phase }: Sampling) {
  const target = allocate(source.length);
  const start = Math.min(phase, source.length);
  const count = Math.floor((source.length - start) / width);
  target.set(source.subarray(0, start));
  target.set(source.subarray(start + count * width), start + count * width);
  return { target, start, count };
}

/** Replaces each sample by its zigzagged difference from the one before, and groups the bytes by significance. */
export function applyDelta(message: Uint8Array, sampling: Sampling): Uint8Array {
  const { target, start, count } = prepare(message, sampling);
  SPLIT[sampling.width](viewOf(message, start), target.subarray(start), count);
  return target;
}

/** Reverses `applyDelta`. */
export function undoDelta(filtered: Uint8Array, sampling: Sampling): Uint8Array {
  const { target, start, count } = prepare(filtered, sampling);
  MERGE[sampling.width](viewOf(target, start), filtered.subarray(start), count);
  return target;
}
