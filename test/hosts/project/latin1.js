import * as positional from "bytecast";
import * as protobuf from "bytecast/protobuf";
import * as xml from "bytecast/xml";

const TIMES = 30_000;
const Note = positional.struct({ text: positional.string }, { name: "Note" });

/** Says whether every one of many calls writes the text as UTF-8. */
function staysRight(write, length) {
  const text = "é".repeat(length);
  const expected = Buffer.from("c3a9".repeat(length), "hex");
  for (let count = 0; count < TIMES; count++) if (!Buffer.from(write(text)).includes(expected)) return false;
  return true;
}

const wrong = [];
for (const [name, format] of Object.entries({ positional, protobuf, xml })) {
  for (const engine of ["compiled", "interpreted"]) {
    const { serialize } = format.codec(Note, { engine });
    for (const length of [1, 200]) {
      if (!staysRight((text) => serialize({ text }), length)) wrong.push([name, engine, length]);
    }
  }
}
console.log(JSON.stringify({ isHostFaulty: !staysRight((text) => Buffer.from(text), 200), wrong }));
