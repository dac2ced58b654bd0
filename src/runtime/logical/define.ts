import { checkPrimitive } from "../../bytes/primitives.js";
import { DecodeError, EncodeError } from "../../errors.js";
import type { BytesSchema, Form, LogicalSchema } from "../model.js";
import { STRING } from "../scalars.js";

/** What is written for a logical type. Each form's `to` is given only values of `base` that `check` has passed. */
interface Definition<Value> extends Omit<LogicalSchema<Value>, "kind"> {
  /** Throws an `EncodeError` for a value of `base` that the type does not have, unless each `to` does. */
  check?(value: Value): void;
}

/** Makes a logical type's node from its definition. */
export function logicalType<Value>({ check, ...definition }: Definition<Value>): LogicalSchema {
  const { base } = definition;
  const checked = <Given extends Form<Value>>(form: Given): Given => {
    const { to } = form;
    return {
      ...form,
      to(value: Value, little?: boolean) {
        if (base) checkPrimitive(base, value);
        check?.(value);
        return to(value, little);
      },
    };
  };
  const [binary, protobuf, text] = [definition.binary, definition.protobuf, definition.text].map(checked);
  return Object.freeze({ kind: "logical", ...definition, binary, protobuf, text });
}

/** Runs a type's `check` on a value that the input holds at `offset`, and returns the value. */
export function checkedInput<Value>(check: (value: Value) => void, value: Value, offset: number): Value {
  try {
    check(value);
  } catch (error) {
    throw error instanceof EncodeError ? new DecodeError(error.code, error.reason, { offset }) : error;
  }
  return value;
}

/** The conversion of a value that travels as it is. */
export function unchanged<Value>(value: Value): Value {
  return value;
}

/** Text in protobuf, where an absent field reads as `""` and stands for `zero`. */
export function protobufText(
  check: (text: string) => void,
  zero: string,
  spell = unchanged<string>,
): Form<string, string> {
  return { type: STRING, to: spell, from: (text, offset) => (text ? spell(checkedInput(check, text, offset)) : zero) };
}

/** The wire type of a value that always takes 16 bytes. */
export const SIXTEEN_BYTES: BytesSchema = { kind: "bytes", length: { kind: "fixed", count: 16 } };
