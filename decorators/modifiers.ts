import type { ModifierName } from "./declaration.js";
import { fieldDecorator, needsCall } from "./metadata.js";
import { cachedType } from "./type-cache.js";
import type { Annotation, Condition, Modifier } from "./typing.js";

function modifier<Added>(modifier: ModifierName): Modifier<Added> {
  const declaration = { kind: "modifier", modifier } as const;
  return fieldDecorator(declaration, (inner: unknown) =>
    cachedType({ kind: "modified", modifier, inner }, [declaration, inner]),
  );
}

/** Allows `null`. It accepts `undefined` on write too. */
export const nullable = modifier<null>("nullable");
/** Allows `undefined`. It accepts `null` on write too. */
export const optional = modifier<undefined>("optional");
/** Puts the most significant byte first. */
export const bigEndian = modifier<never>("bigEndian");
/** Puts the least significant byte first. */
export const littleEndian = modifier<never>("littleEndian");

/** Makes a decorator that leaves `value` in the field's `annotations`. `key` is the decorator's name. */
export function annotation<Decorator = Annotation>(key: string, value: unknown): Decorator {
  return fieldDecorator({ kind: "annotation", key, value });
}

/** Puts `count` bytes before the field: zeros on write, ignored on read. */
export const padding = needsCall("padding", (count: number): Annotation => annotation("padding", count));

/** The field is there only when `condition` holds for the fields before it. */
export const when = needsCall(
  "when",
  // biome-ignore lint/suspicious/noExplicitAny: a decorator's argument cannot learn its class, and must work unannotated
  <SoFar = any>(condition: (soFar: SoFar) => unknown): Condition => annotation("when", condition),
);

/** The value of a field that the input lacks. An object is copied for each use, and a function is called. */
export const defaultValue = needsCall(
  "defaultValue",
  (value: unknown): Annotation => annotation("defaultValue", value),
);
