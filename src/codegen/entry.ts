import type { Infer, Plain, Type } from "../../decorators/typing.js";
import type { ByteSource, Codec } from "../codec.js";
import { SchemaError, show } from "../errors.js";

/** A format's `codec`, `serialize` and `deserialize`. */
export interface EntryPoints<Options> {
  codec<T extends Type>(type: T, options?: Options): Codec<Infer<T>>;
  serialize: {
    <T extends Type>(type: T, value: NoInfer<Infer<T> | Plain<Infer<T>>>, options?: Options): Uint8Array<ArrayBuffer>;
    <Instance extends object>(
      instance: Instance extends Type ? never : Instance,
      options?: Options,
    ): Uint8Array<ArrayBuffer>;
  };
  deserialize<T extends Type>(type: T, input: ByteSource, options?: Options): Infer<T>;
}

function classOf(instance: unknown): unknown {
  let found: unknown = typeof instance === "object" ? instance?.constructor : undefined;
  // A field may be named "constructor". Asking the prototype every time would cost 30 ns.
  if (typeof found !== "function" && typeof instance === "object" && instance !== null) {
    found = Object.getPrototypeOf(instance)?.constructor;
  }
  if (typeof found === "function" && found !== Object && found !== Array) return found;
  const reason = `expected an instance of a decorated class, found ${show(instance)}`;
  throw new SchemaError("declaration", `${reason}; name its type first, as in serialize(Type, value)`);
}

/** Builds the short forms around a format's cached `codec` function. */
export function entryPoints<Options>(
  codec: (type: unknown, options?: Options) => Codec<unknown>,
): EntryPoints<Options> {
  const serialize = (first: unknown, second?: unknown, options?: Options) =>
    typeof first === "function"
      ? codec(first, options).serialize(second)
      : codec(classOf(first), second as Options).serialize(first);
  const deserialize = (type: unknown, input: ByteSource, options?: Options) => codec(type, options).deserialize(input);
  return { codec, serialize, deserialize } as EntryPoints<Options>;
}
