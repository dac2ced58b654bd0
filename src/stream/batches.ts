import type { NextChunk } from "../bytes/chunks.js";
import { ByteWriter } from "../bytes/writer.js";
import type { Cursor } from "./source.js";

/** Large enough that a flush after each batch costs deflate well under 1%. */
const BATCH_LENGTH = 64 * 1024;

/**
 * Writes a source's items into chunks of about 64 KiB, and reads the source only while a chunk is wanted.
 * A chunk goes out early when the source pauses: a timer can only fire while the source is waiting for something real.
 * If the source or `write` fails, what came before goes out first.
 */
export function batches<T>(source: Pick<Cursor<T>, "next">, write: (writer: ByteWriter, item: T) => void): NextChunk {
  let writer = new ByteWriter();
  let deliver: (() => void) | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let isFilling = false;
  let hasEnded = false;
  let failure: { error: unknown } | undefined;

  function release(): void {
    clearTimeout(timer);
    deliver?.();
    timer = deliver = undefined;
  }

  function watchForPause(): void {
    if (writer.length > 0) timer ??= setTimeout(release);
  }

  async function fill(): Promise<void> {
    isFilling = true;
    try {
      while (deliver && !hasEnded && writer.length < BATCH_LENGTH) {
        let step = source.next();
        if (step instanceof Promise) {
          watchForPause();
          step = await step;
        }
        if (step.done) hasEnded = true;
        else write(writer, step.value);
      }
    } catch (error) {
      hasEnded = true;
      failure = { error };
    }
    isFilling = false;
    release();
  }

  return async () => {
    await new Promise<void>((resolve) => {
      deliver = resolve;
      if (!isFilling) fill();
    });
    if (writer.length === 0) {
      if (failure) throw failure.error;
      return undefined;
    }
    const chunk = writer.toBytes();
    // One huge item should not leave a long-lived stream holding its buffer.
    if (chunk.length > 16 * BATCH_LENGTH) writer = new ByteWriter();
    else writer.reset();
    return chunk;
  };
}
