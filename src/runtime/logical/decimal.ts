import { DecodeError, EncodeError, show } from "../../errors.js";
import { STRING } from "../scalars.js";
import { notNumber } from "../spelling.js";
import { checkedInput, logicalType, protobufText, SIXTEEN_BYTES, unchanged } from "./define.js";

/** The parts of a .NET decimal: `magnitude / 10 ** scale`. */
interface Decimal {
  negative: boolean;
  magnitude: bigint;
  scale: number;
}

const MAX_SCALE = 28;

const wordBytes = new Uint8Array(16);
const words = new DataView(wordBytes.buffer);

/** Parses a decimal in the one spelling that reading gives back. */
function parseDecimal(text: string): Decimal {
  const [, sign, whole, fraction = ""] = /^(-?)(0|[1-9]\d*)(?:\.(\d+))?$/.exec(text) ?? [];
  if (whole === undefined) throw new EncodeError("invalid", `expected a decimal such as "-12.50", found ${show(text)}`);
  const magnitude = fraction.length <= MAX_SCALE && whole.length < 30 ? BigInt(whole + fraction) : 1n << 96n;
  if (magnitude >> 96n === 0n) return { negative: sign === "-", magnitude, scale: fraction.length };
  throw new EncodeError("range", `expected a decimal of at most 96 bits and 28 places, found ${show(text)}; round it`);
}

/** Four 32-bit words in the byte order: the magnitude from its lowest word up, then the sign and the scale. */
function toWords(text: string, little?: boolean): Uint8Array {
  const { negative, magnitude, scale } = parseDecimal(text);
  for (const word of [0, 1, 2])
    words.setUint32(word * 4, Number(BigInt.asUintN(32, magnitude >> BigInt(word * 32))), little);
  words.setInt32(12, (negative ? 1 << 31 : 0) | (scale << 16), little);
  return wordBytes.slice();
}

function fromWords(bytes: Uint8Array, offset: number, little?: boolean): string {
  wordBytes.set(bytes);
  const flags = words.getUint32(12, little);
  const scale = (flags >> 16) & 0xff;
  if ((flags & 0x7f00_ffff) !== 0 || scale > MAX_SCALE) {
    const reason = `expected a decimal's sign and a scale up to ${MAX_SCALE}, found 0x${flags.toString(16)}`;
    throw new DecodeError("invalid", reason, { offset });
  }
  const magnitude = [8, 4, 0].reduce((high, at) => (high << 32n) | BigInt(words.getUint32(at, little)), 0n);
  const digits = String(magnitude).padStart(scale + 1, "0");
  return (flags >>> 31 ? "-" : "") + (scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`);
}

/** Reads any spelling of a decimal, and keeps its scale. */
function fromText(text: string, offset: number): string {
  const [, sign, whole, fraction] = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?$/.exec(text.trim()) ?? [];
  if (whole === undefined) throw notNumber("a decimal such as -12.50", text, offset);
  const spelling = (sign === "-" ? sign : "") + (whole.replace(/^0+/, "") || "0") + (fraction ? `.${fraction}` : "");
  return checkedInput(parseDecimal, spelling, offset);
}

export const decimal = logicalType<string>({
  name: "decimal",
  base: STRING,
  check: parseDecimal,
  binary: { type: SIXTEEN_BYTES, to: toWords, from: fromWords, alignment: 8 },
  protobuf: protobufText(parseDecimal, "0"),
  text: { type: STRING, to: unchanged, from: fromText, names: ["decimal", "Decimal"] },
});
