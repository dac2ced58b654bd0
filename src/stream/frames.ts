import type { Plain } from "../../decorators/typing.js";
import { EMPTY } from "../bytes/chunks.js";
import { ByteReader } from "../bytes/reader.js";
import { insertVaru32 } from "../bytes/varint.js";
import type { ByteWriter } from "../bytes/writer.js";
import type { Codec } from "../codec/contract.js";
import { mayStartWith } from "../compress/layout.js";
import { type BytecastError, DecodeError, EncodeError, type ErrorPlace } from "../errors.js";

// A frame is a varu32 length and a message of that many bytes.

const MOST_PREFIX = 5;
const GZIP_START = [0x1f, 0x8b, 8];

/** What an error keeps when it is reworded to name its record. */
function placeOf(error: BytecastError): ErrorPlace {
  return "cause" in error ? { path: error.path, cause: error.cause } : { path: error.path };
}

/** Returns a function that appends a value's frame. After an error, the writer is as it was. */
export function frameWriter<T>(codec: Codec<T>): (writer: ByteWriter, value: T | Plain<T>) => void {
  let index = 0;
  return (writer, value) => {
    const start = writer.claim(1);
    try {
      codec.write(writer, value);
    } catch (error) {
      writer.offset = start;
      if (!(error instanceof EncodeError)) throw error;
      throw new EncodeError(error.code, `${error.reason} (in record ${index})`, placeOf(error));
    }
    writer.offset = insertVaru32(writer, start, start + 1, writer.offset, writer.offset - start - 1);
    index++;
  };
}

/** Finds frames in chunks that are cut anywhere, and decodes them. It looks at each byte a fixed number of times. */
export class FrameReader<T> {
  private chunk = EMPTY;
  private chunkReader = new ByteReader(EMPTY);
  /** The position of the chunk in the stream, and our position in the chunk. */
  private chunkStart = 0;
  private at = 0;
  private index = 0;
  /** The current frame's length, as far as its prefix has been read. */
  private length = 0;
  private prefixLength = 0;
  private hasLength = false;
  /** The first part of a message that spans chunks. It is never reused, since values may be views of it. */
  private partial = EMPTY;
  private filled = 0;
  /** Whether the stream's first bytes, as far as they have come, are gzip's. */
  private mayBeGzip = true;

  constructor(
    private readonly codec: Codec<T>,
    private readonly maxFrameLength: number,
  ) {}

  /** Takes the next chunk, once `hasFrame` has returned false. */
  push(chunk: Uint8Array): void {
    this.chunkStart += this.at;
    if (this.chunkStart < GZIP_START.length) this.mayBeGzip &&= mayStartWith(chunk, GZIP_START.slice(this.chunkStart));
    this.chunk = chunk;
    this.chunkReader = new ByteReader(chunk);
    this.at = 0;
  }

  /** Whether `decode` may be called. If not, the chunk is used up. */
  hasFrame(): boolean {
    if (!this.hasLength && !this.readLength()) return false;
    if (this.filled === 0 && this.length <= this.chunk.length - this.at) return true;
    this.gather();
    return this.filled === this.length;
  }

  decode(): T {
    const { length } = this;
    let reader = this.chunkReader;
    if (this.filled > 0) {
      reader = new ByteReader(this.partial);
      this.partial = EMPTY;
      this.filled = 0;
    } else {
      reader.offset = this.at;
      reader.end = this.at += length;
    }
    const { end } = reader;
    let value: T;
    try {
      value = this.codec.read(reader);
      if (reader.offset !== end) {
        const reason = `expected the message to fill its frame, found ${end - reader.offset} more bytes`;
        throw new DecodeError("trailing", reason, { offset: reader.offset });
      }
    } catch (error) {
      throw error instanceof DecodeError ? this.place(error, this.chunkStart + this.at - end) : error;
    }
    this.index++;
    this.length = this.prefixLength = 0;
    this.hasLength = false;
    return value;
  }

  /** Checks that the stream did not stop inside a frame. */
  end(): void {
    if (this.prefixLength === 0) return;
    const missing = this.hasLength ? `${this.length - this.filled} more bytes` : "the rest of the length";
    const reason = `expected ${missing} of record ${this.index}, found the end of the input${this.advice}`;
    throw new DecodeError("truncated", reason, { offset: this.chunkStart + this.at });
  }

  /** Ends each error's message, if the bytes read so far suggest a cause. */
  private get advice(): string {
    const isGzip = this.mayBeGzip && this.chunkStart + this.at >= GZIP_START.length;
    return isGzip ? '; the stream begins like gzip, so it may need compression: "gzip"' : "";
  }

  private readLength(): boolean {
    const { chunk } = this;
    while (this.at < chunk.length) {
      const byte = chunk[this.at++];
      if (this.prefixLength === MOST_PREFIX - 1 && byte > 0x0f) throw this.badLength("overflow", 2 ** 32 - 1, "");
      this.length += (byte & 0x7f) * (1 << (7 * this.prefixLength));
      if (this.length > this.maxFrameLength) {
        throw this.badLength("limit", this.maxFrameLength, "; if you trust the input, raise maxFrameLength");
      }
      this.prefixLength++;
      if (byte < 0x80) {
        this.hasLength = true;
        return true;
      }
    }
    return false;
  }

  private badLength(code: "limit" | "overflow", most: number, cure: string): DecodeError {
    const reason = `expected record ${this.index} to have at most ${most} bytes, found a greater length${this.advice || cure}`;
    return new DecodeError(code, reason, { offset: this.chunkStart + this.at - 1 - this.prefixLength });
  }

  /** Copies what the chunk has of the message. Memory grows with the bytes that arrive, not with the stated length. */
  private gather(): void {
    const part = this.chunk.subarray(this.at, this.at + this.length - this.filled);
    const needed = this.filled + part.length;
    if (needed > this.partial.length) {
      const grown = new Uint8Array(Math.min(this.length, Math.max(4 * needed, 4096)));
      grown.set(this.partial);
      this.partial = grown;
    }
    this.partial.set(part, this.filled);
    this.filled = needed;
    this.at += part.length;
  }

  /** Names the record in a codec's error, and counts its offset from the start of the stream. */
  private place(error: DecodeError, readerStart: number): DecodeError {
    const { code, reason, line, column } = error;
    const place = { ...placeOf(error), offset: readerStart + error.offset, line, column };
    return new DecodeError(code, `${reason} (in record ${this.index})${this.advice}`, place);
  }
}
