// These come first, so that the shared cursors are of their classes.
import "./reader.js";
import "./writer.js";
import { copyRange } from "./blocks.js";
import { allocate } from "./native.js";
import { newReader, type ReadCursor } from "./read-cursor.js";
import { copyBytes } from "./tuning.js";
import { doubled, newWriter, type WriteCursor } from "./write-cursor.js";

// Each call borrows one shared writer or reader. A call that starts inside another, from a getter or a conversion,
// gets a fresh one.

const HOME_SIZE = 65_536;

/** A larger buffer is let go at once, so that one huge message leaves nothing behind. */
export const SPARE_LIMIT = 16 << 20;

/** Up to this size a result is copied from a view that is made once: making one costs 70 ns, as much as the copy. */
const VIEW_LIMIT = 2048;

/** A DataView and a plain view of the input cost more to make than copying this many bytes does. */
export const COPY_LIMIT = 4096;

const sharedWriter = Object.assign(newWriter(HOME_SIZE), { findRoom });
const { buffer: home, view: homeView } = sharedWriter;
const homeViews: (Uint8Array<ArrayBuffer> | undefined)[] = new Array(VIEW_LIMIT + 1).fill(undefined);
const copy = new Uint8Array(COPY_LIMIT);
const sharedReader = newReader(copy);
const lent = { writer: false, forTaking: false, reader: false };

/** The last buffer that a message outgrew `home` into. The collector may take it back. */
let spare: WeakRef<Uint8Array<ArrayBuffer>> | undefined;

function reusing(needed: number, size: number, capacity: number): Uint8Array<ArrayBuffer> {
  const kept = spare?.deref();
  return kept && kept.length >= needed ? kept : doubled(needed, size, capacity);
}

/** One block that dwarfs all before it is usually the end of its message. An exact fit is then handed over uncopied. */
function fitting(needed: number, size: number, capacity: number): Uint8Array<ArrayBuffer> {
  return size > HOME_SIZE && size > (needed - size) * 8 ? allocate(needed) : reusing(needed, size, capacity);
}

function findRoom(needed: number, size: number, capacity: number): Uint8Array<ArrayBuffer> {
  return (lent.forTaking ? fitting : reusing)(needed, size, capacity);
}

/** Lends an empty writer, `forTaking` if `takeBytes` will follow. Give it back with `returnWriter`, whatever happens. */
export function borrowWriter(forTaking = false): WriteCursor {
  if (lent.writer) return newWriter();
  lent.writer = true;
  lent.forTaking = forTaking;
  return sharedWriter;
}

function shrink(): void {
  const { buffer, capacity } = sharedWriter;
  if (capacity <= SPARE_LIMIT && capacity > (spare?.deref()?.length ?? 0) && typeof WeakRef === "function") {
    spare = new WeakRef(buffer);
  }
  goHome();
}

function goHome(): void {
  sharedWriter.buffer = home;
  sharedWriter.view = homeView;
  sharedWriter.capacity = HOME_SIZE;
}

export function returnWriter(writer: WriteCursor): void {
  if (writer !== sharedWriter) return;
  if (writer.buffer !== home) shrink();
  lent.writer = false;
}

/** Views the first `size` bytes of a borrowed writer, until it is returned. */
export function written(writer: WriteCursor, size: number): Uint8Array<ArrayBuffer> {
  if (size > VIEW_LIMIT || writer.buffer !== home) return writer.buffer.subarray(0, size);
  homeViews[size] ??= home.subarray(0, size);
  return homeViews[size];
}

/** Returns the first `size` bytes of a borrowed writer, as an array that owns its whole ArrayBuffer. */
export function takeBytes(writer: WriteCursor, size: number): Uint8Array<ArrayBuffer> {
  if (size <= VIEW_LIMIT) return new Uint8Array(written(writer, size));
  const { buffer } = writer;
  if (size !== buffer.length || buffer === home) return copyRange(buffer, 0, size);
  if (writer === sharedWriter) {
    if (spare?.deref() === buffer) spare = undefined;
    goHome();
  }
  return buffer;
}

/** Lends a reader of `input`. Give it back with `returnReader`, whatever happens. */
export function borrowReader(input: Uint8Array): ReadCursor {
  const { length } = input;
  if (length > COPY_LIMIT || length === 0 || lent.reader) return newReader(input);
  lent.reader = true;
  copyBytes(input, copy, 0);
  sharedReader.source = input;
  sharedReader.offset = 0;
  sharedReader.end = length;
  sharedReader.length = length;
  sharedReader.windowStart = 0;
  sharedReader.windowEnd = 0;
  return sharedReader;
}

export function returnReader(reader: ReadCursor): void {
  if (reader !== sharedReader) return;
  sharedReader.source = copy;
  lent.reader = false;
}

const SLAB_SIZE = 32_768;

/** V8 keeps an array of up to this many bytes in its own heap, which is quicker than making a view. */
const HEAP_LIMIT = 64;

let slab = new Uint8Array(0);
let slabMemory = slab.buffer;
let slabWords = new Int32Array(0);
let slabUsed = 0;

/** Up to this many bytes, a loop over words copies sooner than a call does. */
const WORD_LIMIT = 160;
const homeWords = new Int32Array(home.buffer);

/** Like `takeBytes`, but a result of middling size is a view of a slab, whose other bytes belong to other results. */
export function takePooled(writer: WriteCursor, size: number): Uint8Array<ArrayBuffer> {
  if (size <= HEAP_LIMIT || size > SLAB_SIZE / 4) return takeBytes(writer, size);
  // A slab that has been transferred has no length, and so no room.
  if (slabUsed + size > slab.length) {
    slab = new Uint8Array(SLAB_SIZE);
    slabMemory = slab.buffer;
    slabWords = new Int32Array(slabMemory);
    slabUsed = 0;
  }
  const start = slabUsed;
  // Each result starts where any typed array may, so that `zeroCopy` can view it.
  slabUsed = (start + size + 7) & ~7;
  if (size > WORD_LIMIT || writer.buffer !== home) copyBytes(written(writer, size), slab, start);
  else {
    // The last word must take nothing of an earlier message into the slab.
    homeView.setInt32(size, 0);
    const words = slabWords;
    for (let index = 0; index << 2 < size; index++) words[(start >> 2) + index] = homeWords[index];
  }
  return new Uint8Array(slabMemory, start, size);
}
