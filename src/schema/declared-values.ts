import { BytecastError, SchemaError } from "../errors.js";
import { enumToNumber } from "../runtime/enums.js";
import { copyValue } from "../runtime/equality.js";
import type { ConstantSchema, Field } from "../runtime/model.js";
import { withoutLayout } from "../runtime/model.js";
import { check, checkConstant, normalizer, type TestedSchema } from "../runtime/values.js";

// A value that is part of a declaration is tried at first use, so that it cannot fail in the middle of a message.

/** Runs `attempt`, and turns whatever it throws into a `SchemaError`. */
export function checkDeclared(role: "constant" | "default value", path: string, attempt: () => void, cure = ""): void {
  try {
    attempt();
  } catch (cause) {
    const reason = cause instanceof BytecastError ? cause.reason : String(cause);
    throw new SchemaError("declaration", `the ${role} does not suit its type: ${reason}${cure}`, { path, cause });
  }
}

/** Throws unless a constant is a value of its type, and one that is read back unchanged. */
export function checkDeclaredConstant(schema: ConstantSchema, path: string): void {
  const { value } = schema;
  const type = withoutLayout(schema.inner);
  checkDeclared("constant", path, () => {
    if (type.kind === "enum") enumToNumber(type, value);
    else if (type.kind === "logical") type.binary.to(value);
    else check(type as TestedSchema, value);
    checkConstant(schema, normalizer(type)?.(value) ?? value, 0);
  });
}

/** Throws if a format's `write` refuses the field's `@defaultValue`. One that a function makes is not tried. */
export function checkDeclaredDefault(
  { makeDefault, when, annotations }: Field,
  path: string,
  write: (value: unknown) => void,
): void {
  const value = annotations.get("defaultValue");
  // A field that may be left out may say so with null, whatever its type.
  if (!makeDefault || typeof value === "function" || (when && value == null)) return;
  const isCopy = typeof value === "object" && value !== null;
  const cure = isCopy ? "; if a copy of it cannot work, give a function that makes it" : "";
  checkDeclared("default value", path, () => write(copyValue(value)), cure);
}
