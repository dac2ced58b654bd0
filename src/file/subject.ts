import type { Type } from "../../decorators/typing.js";
import type { Codec } from "../codec/contract.js";
import { isCodec } from "../compress/options.js";
import { SchemaError, show } from "../errors.js";

/** Says whether a file is given a type, as opposed to a codec. A class with a codec's static methods is a codec. */
export function isType(subject: Type | Codec<unknown>): subject is Type {
  if (isCodec(subject)) return false;
  if (typeof subject === "function") return true;
  throw new SchemaError("option", `expected a class, a wire type or a codec, found ${show(subject)}`);
}
