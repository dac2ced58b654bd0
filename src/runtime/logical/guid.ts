import { EncodeError, show } from "../../errors.js";
import { STRING } from "../scalars.js";
import { misspelt } from "../spelling.js";
import { logicalType, protobufText, SIXTEEN_BYTES } from "./define.js";

function checkGuid(text: string): void {
  if (/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text)) return;
  throw new EncodeError(
    "invalid",
    `expected a GUID such as "00112233-4455-6677-8899-aabbccddeeff", found ${show(text)}`,
  );
}

/** A GUID's first three groups are integers, which follow the byte order. The rest are bytes. */
const LITTLE_ENDIAN_ORDER = [3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15];

function toBytes(text: string, little?: boolean): Uint8Array {
  const digits = text.replaceAll("-", "");
  const bytes = new Uint8Array(16);
  for (let index = 0; index < 16; index++) {
    bytes[little ? LITTLE_ENDIAN_ORDER[index] : index] = Number.parseInt(digits.slice(index * 2, index * 2 + 2), 16);
  }
  return bytes;
}

function fromBytes(bytes: Uint8Array, _offset: number, little?: boolean): string {
  const digits = LITTLE_ENDIAN_ORDER.map((at, index) => bytes[little ? at : index].toString(16).padStart(2, "0"));
  return digits.join("").replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

function fromText(text: string, offset: number): string {
  const bare = text.trim().replace(/^\{(.*)\}$/, "$1");
  const groups = /^([\da-f]{8})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{12})$/i.exec(bare);
  if (groups) return groups.slice(1).join("-").toLowerCase();
  throw misspelt("a GUID such as 00112233-4455-6677-8899-aabbccddeeff", text, offset);
}

const lowerCase = (text: string) => text.toLowerCase();

export const guid = logicalType<string>({
  name: "guid",
  base: STRING,
  check: checkGuid,
  normalize: (value) => (typeof value === "string" ? value.toLowerCase() : value),
  binary: { type: SIXTEEN_BYTES, to: toBytes, from: fromBytes, alignment: 4 },
  protobuf: protobufText(checkGuid, "00000000-0000-0000-0000-000000000000", lowerCase),
  text: { type: STRING, to: lowerCase, from: fromText, names: ["guid", "Guid"] },
});
