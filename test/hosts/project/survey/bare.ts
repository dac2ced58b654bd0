import { codec, configure, string } from "bytecast";
import { compress, compressAsync, compressed, decompress, fromBase64, toBase64 } from "bytecast/compress";
import { decodeStream, encodeStream } from "bytecast/stream";
import { report } from "../classes/report.js";
import { surveyText } from "./values.js";

const bare = () => codec(string({ length: "rest" }));

async function surveyTransport() {
  const text = "Zoë 東京 😀 ".repeat(5000);
  const bytes = bare().serialize(text);
  const envelope = compressed(bare());
  const words = [];
  // Written by zlib: the frames of "one" and "twö".
  const gzip = fromBase64("H4sIAAAAAAAAA2Nhzs9LZWUpKT+8DQCKCid9CwAAAA==");
  for await (const word of decodeStream(codec(string), gzip, { compression: "gzip" })) words.push(word);
  let encoded: unknown;
  try {
    encoded = [...(await encodeStream(codec(string), ["é"]).getReader().read()).value];
  } catch (error) {
    encoded = error.code;
  }
  return {
    ascii: bare().deserialize(Uint8Array.from({ length: 17 }, (_, index) => 0x61 + index)),
    base64: toBase64(bare().serialize("é😀".repeat(100))),
    whole: [
      bare().deserialize(fromBase64(toBase64(bytes))) === text,
      bare().deserialize(decompress(compress(bytes))) === text,
      bare().deserialize(decompress(await compressAsync(bytes))) === text,
      envelope.deserialize(envelope.serialize(text)) === text,
    ],
    words,
    encoded,
  };
}

/** Uses every entry point but `bytecast/file` on each engine, and needs nothing of the host itself. */
export async function surveyBare() {
  const reports = [];
  for (const engine of ["compiled", "interpreted"]) {
    configure({ engine });
    reports.push({ classes: report({}), text: surveyText(), ...(await surveyTransport()) });
  }
  return reports;
}
