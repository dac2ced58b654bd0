import type { Transform } from "node:stream";

/** Views a Buffer as a plain Uint8Array, whose `slice` copies, as it does on every other back end. */
export function plain(buffer: Uint8Array): Uint8Array {
  return new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.length);
}

/** Drives one of node:zlib's streams a chunk at a time. It produces output only as fast as that is taken. */
export class SteppedStream {
  private failure: Error | undefined;
  private hasEnded = false;
  private wake: (() => void) | undefined;

  constructor(private readonly stream: Transform) {
    stream.on("readable", () => this.wake?.());
    // Where the data ends inside a chunk while output is waiting, early releases of Node 20 never finish that write.
    stream.on("end", () => {
      this.hasEnded = true;
      this.wake?.();
    });
    stream.on("error", (error) => {
      this.failure = error;
      this.wake?.();
    });
  }

  /** Yields all the output that a chunk leads to. */
  write(chunk: Uint8Array): AsyncGenerator<Uint8Array> {
    return this.step((done) => this.stream.write(chunk, done));
  }

  /** Ends the input, after one last chunk if there is one, and yields the remaining output. */
  end(chunk?: Uint8Array): AsyncGenerator<Uint8Array> {
    return this.step(() => this.stream.end(chunk));
  }

  close(): void {
    this.stream.destroy();
  }

  private async *step(begin: (done: (error?: Error | null) => void) => void): AsyncGenerator<Uint8Array> {
    let isDone = false;
    begin((error) => {
      this.failure ??= error ?? undefined;
      isDone = true;
      this.wake?.();
    });
    for (;;) {
      const output: Uint8Array | null = this.stream.read();
      if (output) yield plain(output);
      else if (this.failure) throw this.failure;
      else if (isDone || this.hasEnded) return;
      else await new Promise<void>((resolve) => (this.wake = resolve));
    }
  }
}
