import { own } from "../bytes/chunks.js";
import { type Cursor, ignore } from "./source.js";

/** A stream whose chunks each own their whole ArrayBuffer. */
export type ByteStream = ReadableStream<Uint8Array<ArrayBuffer>>;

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
