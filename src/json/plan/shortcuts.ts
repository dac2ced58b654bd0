import type { Field } from "../../runtime/model.js";
import { withoutLayout } from "../../runtime/model.js";

// Most fields hold a scalar that is the same in JSON. Testing for that in an object's own loop saves two calls through
// closures, which take about as long as all else that is done for the field.

/** The values that a field takes unchanged, in both directions. Any other goes through its mapping. */
export interface Shortcut {
  readonly takesNull: boolean;
  readonly takesText: boolean;
  readonly takesBoolean: boolean;
  readonly takesFraction: boolean;
  /** The range of its numbers, which may be empty. */
  readonly min: number;
  readonly max: number;
}

/** Works out a field's shortcut. One with a condition takes nothing. */
export function shortcutOf(field: Field): Shortcut {
  const outer = field.when ? undefined : withoutLayout(field.type);
  const type = outer?.kind === "presence" ? withoutLayout(outer.inner) : outer;
  const takesFraction = type?.kind === "float" && type.bits === 64;
  let [min, max] = takesFraction ? [-Number.MAX_VALUE, Number.MAX_VALUE] : [Infinity, -Infinity];
  if (type?.kind === "integer" && !type.big) [min, max] = [Number(type.min), Number(type.max)];
  return {
    takesNull: outer?.kind === "presence" && outer.absent === null,
    takesText: type?.kind === "string" || type?.kind === "interned",
    takesBoolean: type?.kind === "bool",
    takesFraction,
    min,
    max,
  };
}

/** V8 answers this at once for Latin-1 text, where `isWellFormed` is a call into its runtime. */
const SURROGATE = /[\ud800-\udfff]/;

/** Says whether a value or a node is valid, and the same on the other side. */
export function isUnchanged(shortcut: Shortcut, value: unknown): boolean {
  if (typeof value === "number") {
    const isInRange = value >= shortcut.min && value <= shortcut.max;
    return isInRange && (shortcut.takesFraction || Number.isInteger(value)) && !Object.is(value, -0);
  }
  if (typeof value === "string") return shortcut.takesText && !SURROGATE.test(value);
  return value === null ? shortcut.takesNull : typeof value === "boolean" && shortcut.takesBoolean;
}
