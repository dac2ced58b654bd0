import { EncodeError, show } from "../../errors.js";
import type { LogicalSchema } from "../model.js";
import { STRING } from "../scalars.js";
import { misspelt } from "../spelling.js";
import { logicalType, protobufText, SIXTEEN_BYTES } from "./define.js";

/** A GUID's first three groups are integers, which follow the byte order. The rest are bytes. */
const LITTLE_ENDIAN_ORDER = [3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15];

/** Where each byte's two digits start in the text. */
const PLACES = [0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34];

/** The value of a hexadecimal digit, in either case. */
const digitAt = (text: string, index: number) => (text.charCodeAt(index) & 15) + 9 * (text.charCodeAt(index) >> 6);
const digitOf = (value: number) => value + (value < 10 ? 0x30 : 0x57);

function toBytes(text: string, little?: boolean): Uint8Array {
  const bytes = new Uint8Array(16);
  for (let index = 0; index < 16; index++) {
    bytes[little ? LITTLE_ENDIAN_ORDER[index] : index] =
      (digitAt(text, PLACES[index]) << 4) | digitAt(text, PLACES[index] + 1);
  }
  return bytes;
}

/** The characters of the text that is being made. The hyphens stay. */
const characters = Array.from({ length: 36 }, () => 0x2d);

function fromBytes(bytes: Uint8Array, _offset: number, little?: boolean): string {
  for (let index = 0; index < 16; index++) {
    const byte = bytes[little ? LITTLE_ENDIAN_ORDER[index] : index];
    characters[PLACES[index]] = digitOf(byte >> 4);
    characters[PLACES[index] + 1] = digitOf(byte & 15);
  }
  return String.fromCharCode.apply(null, characters);
}

const lowerCase = (text: string) => text.toLowerCase();

const EXAMPLE = "00112233-4455-6677-8899-aabbccddeeff";

function identifier(name: string, binary: LogicalSchema<string>["binary"]): LogicalSchema {
  const expected = `a ${name.toUpperCase()} such as`;

  function check(text: string): void {
    if (/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text)) return;
    throw new EncodeError("invalid", `expected ${expected} "${EXAMPLE}", found ${show(text)}`);
  }

  function fromText(text: string, offset: number): string {
    const bare = text.trim().replace(/^\{(.*)\}$/, "$1");
    const groups = /^([\da-f]{8})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{12})$/i.exec(bare);
    if (groups) return groups.slice(1).join("-").toLowerCase();
    throw misspelt(`${expected} ${EXAMPLE}`, text, offset);
  }

  return logicalType<string>({
    name,
    base: STRING,
    check,
    normalize: (value) => (typeof value === "string" ? value.toLowerCase() : value),
    binary,
    protobuf: protobufText(check, EXAMPLE.replace(/\w/g, "0"), lowerCase),
    text: { type: STRING, to: lowerCase, from: fromText, names: ["guid", "Guid"] },
  });
}

export const guid = identifier("guid", { type: SIXTEEN_BYTES, to: toBytes, from: fromBytes, alignment: 4 });

/** RFC 9562's order is a big-endian GUID's, whatever the byte order around it. */
export const uuid = identifier("uuid", {
  type: SIXTEEN_BYTES,
  to: (text) => toBytes(text),
  from: (bytes: Uint8Array) => fromBytes(bytes, 0),
});
