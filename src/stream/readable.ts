import { own } from "../bytes/chunks.js";
import { SchemaError } from "../errors.js";
import { type Cursor, ignore } from "./source.js";

/** A stream whose chunks each own their whole ArrayBuffer. */
export type ByteStream = ReadableStream<Uint8Array<ArrayBuffer>>;

/** Checks that the host can make a stream. It comes first, so that a refused call leaves its source alone. */
export function checkHost(): void {
  if (typeof ReadableStream === "function") return;
  const cure = "set globalThis.ReadableStream to that of node:stream/web, or of a polyfill";
  throw new SchemaError("unsupported", `this runtime has no ReadableStream; ${cure}`);
}

/** Makes a stream that computes `output` only as it is read. Its failure or cancellation cancels `source`. */
export function toReadable(source: Pick<Cursor<unknown>, "cancel">, output: AsyncGenerator<Uint8Array>): ByteStream {
  let isCancelled = false;
  return new ReadableStream(
    {
      async pull(controller) {
        try {
          let step = await output.next();
          while (!step.done && step.value.length === 0) step = await output.next();
          if (isCancelled) return;
          if (step.done) controller.close();
          else controller.enqueue(own([step.value]));
        } catch (error) {
          await source.cancel(error).catch(ignore);
          if (!isCancelled) throw error;
        }
      },
      cancel(reason) {
        isCancelled = true;
        output.return(undefined).catch(ignore);
        return source.cancel(reason);
      },
    },
    { highWaterMark: 0 },
  );
}
