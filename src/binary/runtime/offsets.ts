import type { ReadCursor } from "../../bytes/read-cursor.js";
import type { WriteCursor } from "../../bytes/write-cursor.js";
import { DecodeError, EncodeError, show } from "../../errors.js";
import { isCount } from "../../options.js";
import { checkedCount } from "./lengths.js";
import { ReadState } from "./read-state.js";
import { Region } from "./region.js";
import { WriteState } from "./write-state.js";

/** Checks an offset that a field or a function gave. */
export function checkedOffset(given: unknown): number {
  const offset = typeof given === "bigint" ? Number(given) : given;
  if (isCount(offset)) return offset;
  throw new EncodeError("range", `expected an offset from 0 to 2 GiB, found ${show(given)}`);
}

/** The state of writing a message whose offsets count from its start. Each field is written at the end, and taken out again. */
export class OffsetWriteState extends WriteState {
  static override readonly sample = new OffsetWriteState(new Region(0, undefined));

  refusal: EncodeError | undefined = undefined;

  constructor(private readonly message: Region) {
    super();
  }

  override refuse(error: EncodeError): void {
    this.refusal ??= error;
  }

  /** Takes the bytes from `start` to `end` for the offset that a field or a function gave. */
  place(writer: WriteCursor, start: number, end: number, given: unknown, name: string): void {
    this.message.place({ offset: checkedOffset(given), bytes: writer.buffer.slice(start, end), name });
  }

  /** Takes the bytes from `start` to `end` for the next free offset that is a multiple of `multiple`, and returns that. */
  append(writer: WriteCursor, start: number, end: number, multiple: number): number {
    const offset = this.message.reserve(start, end - start, multiple);
    this.message.put(writer, start, end, offset);
    return offset;
  }

  endRest(offset: number): void {
    this.message.endRest(offset);
  }

  openArea(at: number): void {
    this.message.openArea(at);
  }
}

/** An offset can lengthen its own varint and so move its data, but only so many times. */
export const MOST_PASSES = 8;

/** The error for a message whose offsets still move after the last pass. */
export function unsettled(): EncodeError {
  const reason = "expected the computed offsets to settle, found that each changes the next; give them a fixed size";
  return new EncodeError("invalid", reason);
}

/** Writes a message that has fields at offsets. It is written again once the start of the computed ones is known. */
export function writeWithOffsets(
  writer: WriteCursor,
  value: unknown,
  at: number,
  write: (writer: WriteCursor, value: unknown, at: number, state: OffsetWriteState) => number,
  takesRest = false,
): number {
  for (let pass = 0, base: number | undefined; pass < MOST_PASSES; pass++) {
    const message = new Region(at, base);
    const state = new OffsetWriteState(message);
    const end = write(writer, value, at, state);
    base = message.betterBase(end);
    if (base !== undefined) continue;
    if (state.refusal) throw state.refusal;
    return message.finish(writer, end, takesRest);
  }
  throw unsettled();
}

/** All the reading at offsets together may come to this many times the message. */
const MOST_READINGS = 8;

/** The state of reading a message that has fields at offsets. */
export class OffsetReadState extends ReadState {
  static override readonly sample = new OffsetReadState({ offset: 0, end: 0 });

  private readonly origin: number;
  /** Where the data at an offset must end. */
  end: number;
  /** How many more bytes may be read, and where the reading since the last jump began. */
  private allowance: number;
  protected since: number;

  constructor(reader: Pick<ReadCursor, "offset" | "end">) {
    super(reader);
    this.origin = this.since = reader.offset;
    this.end = reader.end;
    this.allowance = MOST_READINGS * (reader.end - reader.offset) + 1024;
    this.release(this.allowance);
  }

  private tooMuch(offset: number): DecodeError {
    const reason = `expected offsets that lead to at most ${MOST_READINGS} times the input, found that they loop, overlap or fan out further`;
    return new DecodeError("limit", reason, { offset });
  }

  override claim(count: number, least: number, offset: number): void {
    if (!this.canClaim(count * least)) throw this.tooMuch(offset);
  }

  protected spend(size: number, offset: number): void {
    this.allowance -= size;
    if (this.allowance < 0) throw this.tooMuch(offset);
  }

  /** Counts the bytes up to `from`, and returns `to`. */
  move(from: number, to: number): number {
    this.spend(from - this.since + 1, from);
    this.since = to;
    return to;
  }

  /** Moves from `at` to the offset that a field or a function gave. */
  jump(at: number, given: unknown): number {
    const target = this.origin + checkedCount(given, at);
    if (target <= this.end) return this.move(at, target);
    const reason = `expected an offset within the ${this.end - this.origin} bytes of the message, found ${show(given)}`;
    throw new DecodeError("truncated", reason, { offset: at, needed: target - this.end });
  }
}
