import type { NextChunk } from "../bytes/chunks.js";
import type { FrameReader } from "./frames.js";
import { DONE, ignore } from "./source.js";

/** Iterates over the values in chunks of frames. An async generator would cost several promises for each value. */
export class Values<T> implements AsyncIterableIterator<T> {
  private isClosed = false;
  /** The call that is waiting for a chunk. Later calls queue behind it. */
  private waiting: Promise<unknown> | undefined;

  constructor(
    private readonly frames: FrameReader<T>,
    private readonly nextChunk: NextChunk,
    private readonly cancel: (reason?: unknown) => Promise<unknown>,
  ) {}

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<T, undefined>> {
    if (this.isClosed) return Promise.resolve(DONE);
    if (this.waiting) return this.waiting.then(() => this.next());
    try {
      if (this.frames.hasFrame()) return Promise.resolve({ done: false, value: this.frames.decode() });
    } catch (error) {
      return this.fail(error);
    }
    const step = this.refill();
    const finish = () => {
      this.waiting = undefined;
    };
    this.waiting = step.then(finish, finish);
    return step;
  }

  async return(): Promise<IteratorResult<T, undefined>> {
    if (!this.isClosed) {
      this.isClosed = true;
      await this.cancel();
    }
    return DONE;
  }

  private async refill(): Promise<IteratorResult<T, undefined>> {
    try {
      for (let chunk = await this.nextChunk(); chunk && !this.isClosed; chunk = await this.nextChunk()) {
        this.frames.push(chunk);
        if (this.frames.hasFrame()) return { done: false, value: this.frames.decode() };
      }
      this.frames.end();
    } catch (error) {
      if (!this.isClosed) return this.fail(error);
    }
    this.isClosed = true;
    return DONE;
  }

  private async fail(error: unknown): Promise<never> {
    this.isClosed = true;
    await this.cancel(error).catch(ignore);
    throw error;
  }
}
