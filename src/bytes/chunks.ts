import { allocate } from "./native.js";

/** Gives the next chunk, which is never empty, or undefined at the end. */
export type NextChunk = () => Promise<Uint8Array | undefined>;

/** No bytes. */
export const EMPTY: Uint8Array = new Uint8Array(0);

/** Copies chunks into one array. */
export function concatenate(chunks: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const bytes = allocate(chunks.reduce((length, chunk) => length + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}

/** Joins chunks that nobody else holds into bytes that own their whole ArrayBuffer, with no copy if one already does. */
export function own(chunks: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const buffer = chunks.length === 1 ? chunks[0].buffer : undefined;
  const isWhole = buffer instanceof ArrayBuffer && buffer.byteLength > 0 && buffer.byteLength === chunks[0].length;
  return isWhole ? new Uint8Array(buffer) : concatenate(chunks);
}

/** Copies a chunk that is a small part of its buffer, so that keeping many such chunks keeps little else alive. */
export function compact(chunk: Uint8Array): Uint8Array {
  return chunk.length * 2 < chunk.buffer.byteLength ? new Uint8Array(chunk) : chunk;
}

/** Cuts bytes into views of at most `length`. */
export function* slices(bytes: Uint8Array, length: number): Generator<Uint8Array, undefined> {
  for (let start = 0; start < bytes.length; start += length) yield bytes.subarray(start, start + length);
}

/** Reads an iterator of chunks, passing over the empty ones. */
export function chunksOf(iterator: Iterator<Uint8Array> | AsyncIterator<Uint8Array>): NextChunk {
  return async () => {
    for (;;) {
      const { done, value } = await iterator.next();
      if (done) return undefined;
      if (value.length > 0) return value;
    }
  };
}

/** Reads bytes wherever their chunks happen to be cut. A result is good until the next read: sources reuse memory. */
export class ChunkReader {
  /** Chunks that were put back, the next one last. */
  private readonly returned: Uint8Array[] = [];

  constructor(
    private readonly nextChunk: NextChunk,
    /** The position of the next byte. */
    public offset = 0,
  ) {}

  /** Reads whatever comes next, or undefined at the end. */
  async read(): Promise<Uint8Array | undefined> {
    const chunk = this.returned.pop() ?? (await this.nextChunk());
    if (chunk) this.offset += chunk.length;
    return chunk;
  }

  /** Puts back the last bytes that were read. */
  unread(bytes: Uint8Array): void {
    if (bytes.length > 0) this.returned.push(bytes);
    this.offset -= bytes.length;
  }

  /** Reads `count` bytes, or fewer at the end. */
  async take(count: number): Promise<Uint8Array> {
    const parts: Uint8Array[] = [];
    for (let missing = count; missing > 0; ) {
      const chunk = await this.read();
      if (!chunk) break;
      const part = chunk.subarray(0, missing);
      this.unread(chunk.subarray(part.length));
      if (part.length === count) return part;
      parts.push(new Uint8Array(part));
      missing -= part.length;
    }
    return concatenate(parts);
  }
}
