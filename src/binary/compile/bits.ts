import { type Code, join, js, plus } from "../../codegen/code.js";
import type { ObjectSchema } from "../../runtime/model.js";
import { bitWidthOf, type Step } from "../plan/layout.js";

/** The part of one bit field that lies in one byte. */
interface Piece {
  field: number;
  byte: number;
  width: number;
  /** The place of its lowest bit in the field, and in the byte. */
  inField: number;
  inByte: number;
}

function piecesOf(step: Step, bitOrder: ObjectSchema["bitOrder"]): Piece[] {
  const pieces: Piece[] = [];
  let bit = 0;
  step.fields.forEach(({ type }, field) => {
    const total = bitWidthOf(type);
    for (let done = 0; done < total; ) {
      const width = Math.min(total - done, 8 - (bit % 8));
      const [inField, inByte] = bitOrder === "msb" ? [total - done - width, 8 - (bit % 8) - width] : [done, bit % 8];
      pieces.push({ field, byte: bit >> 3, width, inField, inByte });
      done += width;
      bit += width;
    }
  });
  return pieces;
}

function moveBits(source: Code, from: number, width: number, to: number): Code {
  const masked = js`(${from > 0 ? js`${source} >>> ${from}` : source} & ${2 ** width - 1})`;
  return to > 0 ? js`(${masked} << ${to})` : masked;
}

/** Writes the bytes that a step's fields share, from the expressions for their numbers. */
export function packBits(step: Step, bitOrder: ObjectSchema["bitOrder"], numbers: readonly Code[]): Code {
  const pieces = piecesOf(step, bitOrder);
  const stores = Array.from({ length: step.bits / 8 }, (_, byte) => {
    const parts = pieces
      .filter((piece) => piece.byte === byte)
      .map(({ field, inField, width, inByte }) => moveBits(numbers[field], inField, width, inByte));
    return js`view.setUint8(${plus(js`at`, byte)}, ${join(parts, " | ")});`;
  });
  return js`${stores}
    at += ${step.bits / 8};`;
}

/** Evaluates to the bits of a step's field, from the shared bytes at `at`. */
export function unpackBits(step: Step, bitOrder: ObjectSchema["bitOrder"], field: number): Code {
  const parts = piecesOf(step, bitOrder)
    .filter((piece) => piece.field === field)
    .map(({ byte, inByte, width, inField }) => moveBits(js`buffer[${plus(js`at`, byte)}]`, inByte, width, inField));
  return join(parts, " | ");
}
