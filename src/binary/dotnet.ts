import { truncated } from "../bytes/input.js";
import type { ByteReader } from "../bytes/reader.js";
import { readUtf8 } from "../bytes/text-read.js";
import { writeUtf8 } from "../bytes/text-write.js";
import type { ByteWriter } from "../bytes/writer.js";
import type { Endian } from "../codec.js";
import { DecodeError } from "../errors.js";
import {
  checkChar,
  checkGuid,
  checkTicks,
  FIRST_TIME,
  formatDecimal,
  LAST_TIME,
  MAX_SCALE,
  parseDecimal,
} from "../schema/dotnet.js";
import type { DotnetSchema } from "../schema/model.js";

/** Both functions work at the cursor's own offset. The value's JavaScript kind is already checked. */
interface DotnetCodec {
  write(writer: ByteWriter, value: never, endian: Endian): void;
  read(reader: ByteReader, endian: Endian): unknown;
}

const TICKS_IN_MILLISECOND = 10_000n;

/** A GUID's first three groups are integers, which follow the byte order. The rest are bytes. */
const GUID_ORDER: Record<Endian, readonly number[]> = {
  little: [3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15],
  big: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15],
};

export const DOTNET: Readonly<Record<DotnetSchema["name"], DotnetCodec>> = {
  decimal: {
    write(writer, text: string, endian) {
      const { negative, magnitude, scale } = parseDecimal(text);
      for (const shift of [0n, 32n, 64n]) writer.u32(Number(BigInt.asUintN(32, magnitude >> shift)), endian);
      writer.i32((negative ? 1 << 31 : 0) | (scale << 16), endian);
    },
    read(reader, endian) {
      const { offset, end } = reader;
      if (offset + 16 > end) throw truncated(16, offset, end);
      let magnitude = 0n;
      for (const shift of [0n, 32n, 64n]) magnitude |= BigInt(reader.u32(endian)) << shift;
      const flags = reader.u32(endian);
      const scale = (flags >> 16) & 0xff;
      if ((flags & 0x7f00_ffff) === 0 && scale <= MAX_SCALE) {
        return formatDecimal({ negative: flags >>> 31 === 1, magnitude, scale });
      }
      const reason = `expected a decimal's sign and a scale up to ${MAX_SCALE}, found 0x${flags.toString(16)}`;
      throw new DecodeError("invalid", reason, { offset });
    },
  },
  guid: {
    write(writer, text: string, endian) {
      checkGuid(text);
      const digits = text.replaceAll("-", "");
      for (const index of GUID_ORDER[endian]) writer.u8(Number.parseInt(digits.slice(index * 2, index * 2 + 2), 16));
    },
    read(reader, endian) {
      const at = reader.take(16);
      const digits = GUID_ORDER[endian].map((index) => reader.buffer[at + index].toString(16).padStart(2, "0"));
      return digits.join("").replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
    },
  },
  char: {
    write(writer, text: string) {
      checkChar(text);
      writer.offset = writeUtf8(writer, writer.offset, text);
    },
    read(reader) {
      // A four-byte sequence is two chars. Its first three bytes alone are malformed, as they should be.
      const lead = reader.remaining > 0 ? reader.buffer[reader.offset] : 0;
      const at = reader.take(lead < 0xc0 ? 1 : lead < 0xe0 ? 2 : 3);
      return readUtf8(reader, at, reader.offset);
    },
  },
  ticks: {
    write(writer, date: Date, endian) {
      checkTicks(date);
      writer.i64(BigInt(date.getTime() - FIRST_TIME) * TICKS_IN_MILLISECOND, endian);
    },
    read(reader, endian) {
      const { offset } = reader;
      const ticks = reader.i64(endian);
      const time = Number(ticks / TICKS_IN_MILLISECOND) + FIRST_TIME;
      if (ticks >= 0n && time <= LAST_TIME) return new Date(time);
      throw new DecodeError("range", `expected the ticks of a date in the years 1 to 9999, found ${ticks}`, { offset });
    },
  },
};
