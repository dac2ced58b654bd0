import { availableParallelism } from "node:os";
import { constants, deflateRaw } from "node:zlib";
import type { CompressedPart } from "./backend.js";

const WINDOW_LENGTH = 32 * 1024;

// Each cut costs about 20 bytes, which at 2 MiB is 1% even of nothing but zeros.
const LEAST_PART = 256 * 1024;
const MOST_PART = 2 * 1024 * 1024;

function deflatePart(bytes: Uint8Array, start: number, length: number, level: number): Promise<CompressedPart> {
  const input = bytes.subarray(start, start + length);
  const options = {
    level,
    // Room for all the output, so that a part makes one trip to the pool.
    chunkSize: input.length + (input.length >> 8) + 64,
    finishFlush: start + length >= bytes.length ? constants.Z_FINISH : constants.Z_SYNC_FLUSH,
    ...(start > 0 && { dictionary: bytes.subarray(start - WINDOW_LENGTH, start) }),
  };
  return new Promise((resolve, reject) => {
    deflateRaw(input, options, (error, output) => (error ? reject(error) : resolve({ input, output: [output] })));
  });
}

/**
 * Deflates parts of the input side by side on the thread pool. Each part may refer to the 32 KiB before it and stops on
 * a byte boundary, so together they are one ordinary stream. The cuts depend on the length alone, not on the machine.
 */
export async function* deflateInParallel(bytes: Uint8Array, level: number): AsyncGenerator<CompressedPart> {
  const length = Math.min(Math.max(Math.ceil(bytes.length / 16), LEAST_PART), MOST_PART);
  // One more than the cores, so that none idles while the oldest part is awaited.
  const width = availableParallelism() + 1;
  const running: Promise<CompressedPart>[] = [];
  for (let start = 0; start === 0 || start < bytes.length; start += length) {
    const part = deflatePart(bytes, start, length, level);
    // A failure is reported when its turn comes, or not at all if an earlier part failed too.
    part.catch(() => undefined);
    running.push(part);
    if (running.length >= width) yield* running.splice(0, 1);
  }
  yield* running;
}
