import { writeZeros } from "../../bytes/blocks.js";
import type { WriteCursor } from "../../bytes/write-cursor.js";
import { EncodeError } from "../../errors.js";
import type { AtSchema } from "../../runtime/model.js";
import { getUnseen, KEPT_GAPS } from "../../runtime/unseen.js";
import type { KeptGaps } from "./kept-gaps.js";
import { checkedOffset, MOST_PASSES, unsettled } from "./offsets.js";
import { type Guess, RegionWriter, type Room } from "./region-writer.js";
import { WriteState } from "./write-state.js";

// The whole message is written again until every guess holds, so regions within regions cost no more passes than one.

/** What `plan/regions.ts` says of a field with `@at`. */
export interface Placing {
  readonly name: string;
  readonly from: AtSchema["from"];
  readonly multiple: number;
  readonly isComputed: boolean;
  /** Offsets count from an object in its bytes, so it needs its place before it is written. */
  readonly holdsAnchor: boolean;
  readonly takesRest: boolean;
}

/** What the passes so far have found out, in the order in which the regions and the fields are met. */
interface Guesses {
  readonly regions: Guess[];
  /** The sizes of the data that is given room before it is written. */
  readonly sizes: number[];
}

/** The contents of a region, or the data at one offset, while it is being written from `start` on. */
interface Frame {
  readonly region: RegionWriter;
  readonly start: number;
  /** Where its offset counts from, and where it lies, both within the region. The latter is set only if it is needed. */
  readonly anchor: number;
  offset?: number;
  /** If it was placed by a guess of its size: which guess, and the room, unless it stays in a kept slot. */
  guessed?: { readonly index: number; readonly room: Room | undefined };
  readonly outer: Frame | undefined;
}

/** The state of one pass over a message whose offsets have other origins than its start, or whose gaps are kept. */
export class RegionWriteState extends WriteState {
  static override readonly sample = new RegionWriteState({ regions: [], sizes: [] }, false);

  /** No guess has proved wrong. */
  isSettled = true;
  /** The error to throw, if the guesses hold. */
  private refusal: EncodeError | undefined = undefined;
  private regionCount = 0;
  private sizeCount = 0;
  private message: RegionWriter | undefined = undefined;
  private frame: Frame | undefined = undefined;

  constructor(
    private readonly guesses: Guesses,
    readonly keepsGaps: boolean,
  ) {
    super();
  }

  override refuse(error: EncodeError): void {
    this.refusal ??= error;
  }

  /** Starts a region at `at`, whose value this is. The first is the message. */
  open(at: number, value: unknown, mayHaveGaps = true): void {
    const { frame: outer, guesses } = this;
    let kept: KeptGaps | undefined;
    if (this.keepsGaps && mayHaveGaps && Object(value) === value) {
      const around = outer?.region;
      kept =
        around?.kept && around.value === value
          ? around.kept.inner
          : (getUnseen(value as object, KEPT_GAPS) as KeptGaps);
    }
    guesses.regions[this.regionCount] ??= {};
    const region = new RegionWriter(at, guesses.regions[this.regionCount++], value, kept);
    this.message ??= region;
    this.frame = { region, start: at, anchor: 0, offset: 0, outer };
  }

  /** Ends a region whose fields in sequence end at `at`, and returns its end. It is filled up to `least` bytes. */
  close(writer: WriteCursor, at: number, takesRest: boolean, least = 0): number {
    const { region, start, outer } = this.frame as Frame;
    this.frame = outer;
    // Blocks that hold wrong offsets may disagree, so none is placed once any guess has proved wrong.
    this.isSettled = region.settles(at) && this.isSettled;
    if (this.isSettled && this.refusal && !outer) throw this.refusal;
    const end = this.isSettled && !this.refusal ? region.finish(writer, at, takesRest) : region.sketch(writer, at);
    return region.front.restEnd < Infinity ? end : writeZeros(writer, end, Math.max(0, start + least - end));
  }

  openArea(at: number): void {
    this.message?.front.openArea(at);
  }

  /**
   * Starts on a field's data at `at`. Its object starts at `origin`. `given` is its offset, unless that is yet to be
   * computed, and `held` what the computed field holds.
   */
  enter(placing: Placing, at: number, origin: number, given: unknown, held: unknown): void {
    const outer = this.frame as Frame;
    const { from, multiple } = placing;
    const region = from === "sized" || from === "object" ? outer.region : (this.message as RegionWriter);
    const anchor = from === "object" ? (outer.offset as number) + origin - outer.start : 0;
    const frame: Frame = { region, start: at, anchor, outer };
    this.frame = frame;
    if (!placing.holdsAnchor) return;
    if (given !== undefined || !placing.isComputed) {
      frame.offset = this.offsetOf(placing, given, anchor);
      return;
    }
    const index = this.sizeCount++;
    const size = this.guesses.sizes[index] ?? 0;
    const slot = anchor + numberIn(held);
    const room = region.keepsSlot(slot, false, size) ? undefined : region.reserve(at, size, multiple, anchor);
    frame.offset = room?.offset ?? slot;
    frame.guessed = { index, room };
  }

  /** Takes that data, which ends at `end`, out of the writer, and returns its offset. */
  leave(placing: Placing, writer: WriteCursor, end: number, given: unknown, held: unknown): number {
    const frame = this.frame as Frame;
    const { region, start, anchor, guessed } = frame;
    this.frame = frame.outer;
    const isGiven = given !== undefined || !placing.isComputed;
    if (placing.from === "end")
      return this.leaveBack(placing, region, writer.buffer.slice(start, end), isGiven, given, held);
    let offset: number;
    if (guessed && !isGiven) offset = this.fillRoom(placing, frame, writer, end);
    else if (guessed)
      throw new EncodeError("invalid", "expected a field for the offset alone, found that it is a length too");
    else if (isGiven) {
      offset = this.offsetOf(placing, given, anchor);
      region.front.place({ offset, bytes: writer.buffer.slice(start, end), name: placing.name });
    } else offset = this.append(placing, frame, writer, end, anchor + numberIn(held));
    if (placing.takesRest) region.front.endRest(offset + end - start);
    return offset - anchor;
  }

  /** The place in its region of a given offset. One from an object may be negative. */
  private offsetOf({ from, name }: Placing, given: unknown, anchor: number): number {
    const number = numberIn(given);
    if (from !== "object" || !Number.isInteger(number) || number >= 0) return anchor + checkedOffset(given);
    if (anchor + number >= 0) return anchor + number;
    // The object may lie further on than this pass has guessed, so this is an error only if the pass is the last.
    const reason = `expected ${name} to lie within its region, found the offset ${number} from byte ${anchor}`;
    this.refuse(new EncodeError("range", reason));
    return anchor;
  }

  private append(
    { name, multiple }: Placing,
    { region, start, anchor }: Frame,
    writer: WriteCursor,
    end: number,
    slot: number,
  ): number {
    const bytes = region.kept?.slots.has(slot) && writer.buffer.slice(start, end);
    if (bytes && region.keepsSlot(slot, false, bytes.length, bytes)) {
      region.front.place({ offset: slot, bytes, name });
      return slot;
    }
    const { offset } = region.reserve(start, end - start, multiple, anchor);
    region.front.put(writer, start, end, offset);
    return offset;
  }

  private fillRoom(
    { name }: Placing,
    { region, start, offset = 0, guessed }: Frame,
    writer: WriteCursor,
    end: number,
  ): number {
    const { index, room } = guessed as NonNullable<Frame["guessed"]>;
    const { sizes } = this.guesses;
    const isRight = (sizes[index] ?? 0) === end - start;
    sizes[index] = end - start;
    if (!isRight) this.isSettled = false;
    if (!room) region.front.place({ offset, bytes: writer.buffer.slice(start, end), name });
    else if (isRight) region.front.put(writer, start, end, offset);
    else room.size = end - start;
    return offset;
  }

  private leaveBack(
    placing: Placing,
    region: RegionWriter,
    bytes: Uint8Array,
    isGiven: boolean,
    given: unknown,
    held: unknown,
  ): number {
    const { name, multiple, takesRest } = placing;
    let offset = isGiven ? checkedOffset(given) : numberIn(held);
    if (isGiven || region.keepsSlot(offset, true, bytes.length, bytes)) region.placeBack({ offset, bytes, name });
    else offset = region.appendBack(bytes, name, multiple);
    if (takesRest ? bytes.length === offset : bytes.length <= offset) return offset;
    const reason = `expected ${takesRest ? "" : "at most "}${offset} bytes, as the offset from "end" leaves, found ${bytes.length}`;
    throw new EncodeError("length", reason);
  }
}

/** An offset as a number. Anything else gives NaN, which is no slot. */
function numberIn(value: unknown): number {
  return typeof value === "number" || typeof value === "bigint" ? Number(value) : Number.NaN;
}

/** What `plan/regions.ts` and the codec's options say of a whole message. */
export interface MessagePlan {
  readonly takesRest: boolean;
  readonly isOpenEnded: boolean;
  readonly keepsGaps: boolean;
}

/** Writes such a message, as often as it takes for its offsets to settle. */
export function writeWithRegions(
  writer: WriteCursor,
  value: unknown,
  at: number,
  write: (writer: WriteCursor, value: unknown, at: number, state: RegionWriteState) => number,
  { takesRest, isOpenEnded, keepsGaps }: MessagePlan,
): number {
  const guesses: Guesses = { regions: [], sizes: [] };
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const state = new RegionWriteState(guesses, keepsGaps);
    state.open(at, value, isOpenEnded);
    const end = state.close(writer, write(writer, value, at, state), takesRest);
    if (state.isSettled) return end;
  }
  throw unsettled();
}
