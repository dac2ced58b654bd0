import { readBytes } from "../../bytes/blocks.js";
import { INTEGERS } from "../../bytes/integers.js";
import { readUtf8 } from "../../bytes/text-read.js";
import { enumFromWire } from "../../codegen/checks.js";
import { type Code, join, js, NOTHING, plus } from "../../codegen/code.js";
import type { Program } from "../../codegen/program.js";
import { takeNumber } from "../../codegen/scalars.js";
import type { IntegerElement, ScalarElement } from "../runtime/model.js";
import { outOfRange, readBigVarint, readBool, readExtent, readVarint } from "../runtime/wire.js";

// Reading code has `reader`, `buffer`, `view`, `at` and `end` in scope. It spells out the usual forms, of up to four
// bytes, and leaves all others, and every error, to the functions that the interpreter calls.

/** Reads a byte count, and declares `stop` as the end of the bytes that it counts. */
export function takeExtent(program: Program, stop: Code): Code {
  return js`let ${stop} = at < end ? buffer[at] : 128;
    if (${stop} < 128 && ${stop} < end - at) ${stop} += ++at;
    else { ${stop} = ${program.use({ readExtent })}(reader, at, end); at = reader.offset; }`;
}

function takeFixed(program: Program, element: IntegerElement, target: Code): Code {
  const { bits, big, signed, min, max } = element.type;
  const read = takeNumber(program, INTEGERS[`${signed ? "i" : "u"}${big ? 64 : 32}`], target, "little");
  if (bits === 32 || bits === 64) return read;
  const error = js`${program.use({ outOfRange })}(${program.bind(element, "element")}, ${target}, at - ${big ? 8 : 4})`;
  return js`${read}
    if (${target} < ${min} || ${target} > ${max}) throw ${error};`;
}

function takeInteger(program: Program, element: IntegerElement, target: Code): Code {
  const { type, encoding } = element;
  if (encoding === "fixed") return takeFixed(program, element, target);
  const read = program.use(type.big ? { readBigVarint } : { readVarint });
  const call = js`${target} = ${read}(reader, at, end, ${program.bind(element, "element")}); at = reader.offset;`;
  if (type.big) return call;
  // Every varint below this is in range.
  const limit = 2 ** (type.signed && encoding === "varint" ? type.bits - 1 : type.bits);
  const unzigzag = encoding === "zigzag" ? js` ${target} = (${target} >> 1) ^ -(${target} & 1);` : NOTHING;
  const byteAt = (index: number) => js`buffer[${plus(js`at`, index)}]`;
  const longer = [1, 2, 3]
    .filter((last) => limit > 128 ** last)
    .map((last) => {
      const lower = Array.from(
        { length: last - 1 },
        (_, index) => js`((${byteAt(index + 1)} & 127) << ${7 * index + 7})`,
      );
      const groups = join([js`(${target} & 127)`, ...lower, js`(${byteAt(last)} << ${7 * last})`], " | ");
      return js`else if (at + ${last} < end && ${byteAt(last)} < ${Math.min(limit / 128 ** last, 128)}) {
        ${target} = ${groups}; at += ${last + 1};${unzigzag}
      }`;
    });
  return js`${target} = at < end ? buffer[at] : 128;
    if (${target} < ${Math.min(limit, 128)}) { at += 1;${unzigzag} }
    ${longer}
    else { ${call} }`;
}

/** Sets `target` to the next scalar, and moves past it. */
export function takeScalar(program: Program, element: ScalarElement, target: Code, zeroCopy: boolean): Code {
  switch (element.kind) {
    case "integer":
      return takeInteger(program, element, target);
    case "enum": {
      const start = program.local("start");
      return js`const ${start} = at;
        ${takeInteger(program, element.carrier, target)}
        ${enumFromWire(program, element.type, target, start)}`;
    }
    case "float":
      return takeNumber(program, element.type, target, "little");
    case "bool":
      return js`if (at < end && buffer[at] < 128) ${target} = buffer[at++] !== 0;
        else { ${target} = ${program.use({ readBool })}(reader, at, end); at = reader.offset; }`;
    case "string":
    case "bytes": {
      const stop = program.local("stop");
      const read =
        element.kind === "string"
          ? js`${program.use({ readUtf8 })}(reader, at, ${stop})`
          : js`${program.use({ readBytes })}(reader, at, ${stop}, ${zeroCopy})`;
      return js`${takeExtent(program, stop)}
        ${target} = ${read}; at = ${stop};`;
    }
  }
}
