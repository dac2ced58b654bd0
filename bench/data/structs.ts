import * as bytecast from "bytecast";
import type { Schema } from "../../src/runtime/model.js";

/** Declares a workload's type again, with a struct in place of each class. */
export function withStructs(schema: Schema): bytecast.Type {
  switch (schema.kind) {
    case "object":
      return bytecast.struct(Object.fromEntries(schema.fields.map(({ name, type }) => [name, withStructs(type)])));
    case "array":
      return bytecast.array(withStructs(schema.item));
    case "presence":
      return bytecast.nullable(withStructs(schema.inner));
    case "enum":
      return bytecast.u8Enum(schema.source as string[]);
    case "float":
      return bytecast.f64;
    default:
      return Reflect.get(bytecast, schema.kind === "integer" ? schema.name : schema.kind);
  }
}
