import type { ChunkReader } from "../../bytes/chunks.js";
import { corrupt, cutShort } from "./backend.js";

// Node's releases disagree on a zstd frame that is cut short or followed by more: some return what they have without a
// word. So we find the end of each frame from its block headers (RFC 8878, section 3.1) and hand over exactly that.

const MOST_BLOCK = 128 * 1024;
const REST = "the rest of the zstd frame";

/** Yields the length of each next piece of a frame, and is given that piece. */
function* pieceLengths(start: number): Generator<number, undefined, Uint8Array> {
  const head = yield 5;
  const descriptor = head[4];
  const isSingleSegment = (descriptor >> 5) & 1;
  const windowLength = 1 - isSingleSegment;
  yield windowLength + [0, 1, 2, 4][descriptor & 3] + [isSingleSegment, 2, 4, 8][descriptor >> 6];
  for (let isLast = 0; !isLast; ) {
    const [low, middle, high] = yield 3;
    const length = (low | (middle << 8) | (high << 16)) >> 3;
    if (length > MOST_BLOCK) throw corrupt("zstd", start, new RangeError(`a block of ${length} bytes`));
    const isRun = ((low >> 1) & 3) === 1;
    isLast = low & 1;
    yield isRun ? 1 : length;
  }
  const hasChecksum = descriptor & 4;
  if (hasChecksum) yield 4;
}

/** Returns where the frame that begins at `start` ends. */
export function frameEnd(input: Uint8Array, start: number): number {
  const lengths = pieceLengths(start);
  let end = start;
  for (let step = lengths.next(); !step.done; ) {
    const piece = input.subarray(end, end + step.value);
    if (piece.length < step.value) throw cutShort(REST, input.length);
    end += piece.length;
    step = lengths.next(piece);
  }
  return end;
}

/** Reads one frame, a block at a time. */
export async function* framePieces(input: ChunkReader): AsyncGenerator<Uint8Array> {
  const lengths = pieceLengths(input.offset);
  for (let step = lengths.next(); !step.done; ) {
    const piece = await input.take(step.value);
    if (piece.length < step.value) throw cutShort(REST, input.offset);
    step = lengths.next(piece);
    if (piece.length > 0) yield piece;
  }
}
