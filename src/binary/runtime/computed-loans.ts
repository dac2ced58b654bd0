import { getField, setField } from "../../runtime/instances.js";
import type { Field } from "../../runtime/model.js";

function isPrivate({ access, name }: Field): boolean {
  return access !== undefined && name[0] === "#";
}

/** Says whether a field refuses a getter in its place, as those of a frozen or sealed object do. */
export function isLocked(given: object, field: Field): boolean {
  return (
    !isPrivate(field) &&
    !(Object.getOwnPropertyDescriptor(given, field.name)?.configurable ?? Object.isExtensible(given))
  );
}

/** The changes that are made to the program's own objects for one call of a `@computed` function. */
export class Loans {
  private readonly undo: (() => unknown)[] = [];

  /** Puts a getter in a field's place, if it can. `read` gets a function that gives what the object itself holds. */
  intercept(given: object, field: Field, isListed: boolean, read: (held: () => unknown) => unknown): boolean {
    if (isPrivate(field) || isLocked(given, field)) return false;
    const { name } = field;
    const own = Object.getOwnPropertyDescriptor(given, name);
    const original = Object.create(Object.getPrototypeOf(given), own ? { [name]: own } : {});
    let isLent = true;
    const giveBack = () => {
      if (isLent) own ? Reflect.defineProperty(given, name, own) : Reflect.deleteProperty(given, name);
      isLent = false;
    };
    this.undo.push(giveBack);
    return Reflect.defineProperty(given, name, {
      get: () => read(() => Reflect.get(original, name, given)),
      set(value) {
        giveBack();
        setField(given, field, value);
      },
      enumerable: own?.enumerable ?? isListed,
      configurable: true,
    });
  }

  /** Gives a field another value, if it can. */
  assign(given: object, field: Field, value: unknown): boolean {
    if (!isPrivate(field) && !Object.getOwnPropertyDescriptor(given, field.name)?.writable) return false;
    const held = getField(given, field);
    setField(given, field, value);
    this.undo.push(() => setField(given, field, held));
    return true;
  }

  /** Leaves every object as it was. */
  giveBack(): void {
    for (const step of this.undo.reverse()) step();
  }
}
