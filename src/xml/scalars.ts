import { fromBase64, toBase64 } from "../bytes/base64.js";
import { DecodeError, EncodeError, show } from "../errors.js";
import { addItem, emptyList, finishList, itemsOf } from "../schema/collections.js";
import { checkDotnet, FIRST_TIME, LAST_TIME } from "../schema/dotnet.js";
import { logical } from "../schema/graph.js";
import { INTEGERS } from "../schema/integers.js";
import type { DotnetSchema, ListSchema, Schema, TypedArraySchema } from "../schema/model.js";
import { itemSegment, within } from "../schema/paths.js";
import { check, checkConstant, constantToWrite, type TestedSchema } from "../schema/values.js";
import { wordsOf } from "./characters.js";
import { formatDate, parseDate } from "./dates.js";
import { enumScalar } from "./enums.js";
import { formatFloat, misspelt, parseAnyDecimal, parseFloating, parseInteger } from "./numbers.js";
import type { Scalar } from "./shapes.js";

function checked<Value>(schema: TestedSchema, spell: (value: Value) => string, parse: Scalar["parse"]): Scalar {
  const format = (value: unknown) => {
    check(schema, value);
    return spell(value as Value);
  };
  return { schema, format, parse };
}

function parseBool(text: string, offset: number): boolean {
  const word = text.trim().toLowerCase();
  if (word === "true" || word === "1") return true;
  if (word === "false" || word === "0") return false;
  throw misspelt("true, false, 1 or 0", text, offset);
}

function parseBytes(text: string, offset: number): Uint8Array<ArrayBuffer> {
  try {
    return fromBase64(text);
  } catch (error) {
    throw error instanceof DecodeError ? new DecodeError("invalid", error.reason, { offset }) : error;
  }
}

function parseGuid(text: string, offset: number): string {
  const bare = text.trim().replace(/^\{(.*)\}$/, "$1");
  const groups = /^([\da-f]{8})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{12})$/i.exec(bare);
  if (groups) return groups.slice(1).join("-").toLowerCase();
  throw misspelt("a GUID such as 00112233-4455-6677-8899-aabbccddeeff", text, offset);
}

function parseTicks(text: string, offset: number): Date {
  const date = parseDate(text, offset);
  if (date.getTime() >= FIRST_TIME && date.getTime() <= LAST_TIME) return date;
  throw new DecodeError("range", `expected a date in the years 1 to 9999, found ${show(text)}`, { offset });
}

function dotnetScalar(schema: DotnetSchema): Scalar {
  const guarded = <Value>(spell: (value: Value) => string, parse: Scalar["parse"]) =>
    checked<Value>(
      schema,
      (value) => {
        checkDotnet(schema.name, value);
        return spell(value);
      },
      parse,
    );
  switch (schema.name) {
    case "decimal":
      return guarded(String, parseAnyDecimal);
    case "guid":
      return guarded<string>((guid) => guid.toLowerCase(), parseGuid);
    case "ticks":
      return guarded(formatDate, parseTicks);
    case "char":
      return guarded<string>(
        (char) => String(char.charCodeAt(0)),
        (text, offset) => String.fromCharCode(Number(parseInteger(INTEGERS.u16, text, offset))),
      );
  }
}

/** Says whether a typed array is what .NET calls `byte[]`, which it writes as base64. */
export function holdsBytes({ item }: TypedArraySchema): boolean {
  return item === INTEGERS.u8;
}

/** Returns how a type is spelled as one piece of text, or undefined when it needs elements. */
export function scalarOf(type: Schema, path: string): Scalar | undefined {
  const schema = logical(type);
  switch (schema.kind) {
    case "integer":
      return checked(schema, String, (text, offset) => parseInteger(schema, text, offset));
    case "float":
      return checked<number>(
        schema,
        (value) => formatFloat(schema, value),
        (text, offset) => parseFloating(schema, text, offset),
      );
    case "bool":
      return checked(schema, String, parseBool);
    case "string":
    case "interned":
      return checked(schema, String, String);
    case "bytes":
      return checked(schema, toBase64, parseBytes);
    case "typedArray":
      if (!holdsBytes(schema)) return undefined;
      return checked(schema, toBase64, (text, offset) => {
        const bytes = parseBytes(text, offset);
        return new schema.arrayClass(bytes.buffer, 0, bytes.length);
      });
    case "date":
      return checked(schema, formatDate, parseDate);
    case "dotnet":
      return dotnetScalar(schema);
    case "enum":
      return enumScalar(schema, path);
    case "converted": {
      const inner = scalarOf(schema.inner, path);
      if (!inner) return undefined;
      return {
        schema,
        format: (value) => inner.format(schema.to(value)),
        parse: (text, offset) => schema.from(inner.parse(text, offset), offset),
      };
    }
    case "constant": {
      const inner = scalarOf(schema.inner, path) as Scalar;
      const parse = (text: string, offset: number) => {
        const value = inner.parse(text, offset);
        checkConstant(schema, value, offset);
        return value;
      };
      return { schema, format: (value) => inner.format(constantToWrite(schema, value)), parse };
    }
    case "presence":
    case "array":
    case "set":
    case "map":
    case "record":
    case "tuple":
    case "object":
    case "union":
    case "choice":
      return undefined;
  }
}

function eachWord<Item>(items: ArrayLike<Item>, visit: (item: Item) => void): void {
  for (let index = 0; index < items.length; index++) {
    try {
      visit(items[index]);
    } catch (error) {
      throw within(error, itemSegment(index));
    }
  }
}

/** A list in an attribute has spaces between its items. */
export function spacedList(schema: ListSchema | TypedArraySchema, item: Scalar): Scalar {
  return {
    schema,
    format(value) {
      const words: string[] = [];
      eachWord(itemsOf(schema, value), (each) => {
        const word = item.format(each);
        if (/^[^\t\n\r ]+$/.test(word)) words.push(word);
        else throw new EncodeError("text", `expected one word, found ${show(word)}; make the list elements`);
      });
      return words.join(" ");
    },
    parse(text, offset) {
      const list = emptyList(schema);
      eachWord(wordsOf(text), (word) => addItem(list, item.parse(word, offset), offset));
      return finishList(schema, list);
    },
  };
}
