import type { Shape } from "../runtime/model.js";
import type { Versions } from "../runtime/versions.js";

/** A document that was read with `keepUnknown`. It is only taken apart when something from it is written. */
export interface KeptDocument {
  readonly text: string;
  /** Where its root starts. */
  readonly root: number;
  /** What each declared element was read as, by where it starts. A map's entry is not a shape. */
  readonly shapes: ReadonlyMap<number, Shape | undefined>;
}

/** Where an object was read. */
export interface Origin {
  readonly document: KeptDocument;
  readonly offset: number;
}

/** What the value of a whole document remembers. */
export interface RootOrigin {
  readonly document: KeptDocument | undefined;
  readonly versions: Versions | undefined;
}

/** A property that is not enumerable. Its symbol is registered, so that another copy of the library finds it. */
class Hidden<Value> {
  /** For the objects that can take no property. */
  private readonly sealed = new WeakMap<object, Value | undefined>();

  constructor(private readonly key: symbol) {}

  get(owner: unknown): Value | undefined {
    if (typeof owner !== "object" || owner === null) return undefined;
    return (Object.isExtensible(owner) ? undefined : this.sealed.get(owner)) ?? Reflect.get(owner, this.key);
  }

  /** Without a value, this only clears that of an object that a factory reused. */
  set(owner: unknown, value: Value | undefined): void {
    if (typeof owner !== "object" || owner === null || (!value && !this.get(owner))) return;
    const isSet = Reflect.defineProperty(owner, this.key, { value, writable: true, configurable: true });
    if (!isSet) this.sealed.set(owner, value);
  }
}

/** The origin of each object that was read with `keepUnknown`. */
export const ORIGIN = new Hidden<Origin>(Symbol.for("bytecast.xml.unknown"));

/** The origin of a document's value, if it has anything to remember. */
export const ROOT_ORIGIN = new Hidden<RootOrigin>(Symbol.for("bytecast.xml.document"));
