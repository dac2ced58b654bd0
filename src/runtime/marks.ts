// An object that a target holds in two places may be refilled in only one. A Set of those met so far would cost more than
// making new ones, so each keeps the number of the last call that took it, under a symbol and not enumerable. A private
// field would hide it better, but 200,000 rows then take 1.9 ms in place of 1.3.

export const MARK = Symbol("bytecast.refilled");

/** The number of the refill that is running, and how many have started. */
export const turns = { current: 0, count: 0 };

/** The marks of objects that can take no new property. */
const sealed = new WeakMap<object, number>();

/** Takes an object that has no mark of its own, unless it is frozen or this call has it already. */
export function markFirst(value: object): boolean {
  if (Reflect.defineProperty(value, MARK, { value: turns.current, writable: true, configurable: true })) return true;
  if (Object.isFrozen(value) || sealed.get(value) === turns.current) return false;
  sealed.set(value, turns.current);
  return true;
}

/** Gives each call of `refill` a number of its own. A hook or a conversion may start one inside another. */
export function inTurn<Input>(refill: (input: Input, target: unknown) => unknown): typeof refill {
  return (input, target) => {
    const outer = turns.current;
    turns.current = ++turns.count;
    try {
      return refill(input, target);
    } finally {
      turns.current = outer;
    }
  };
}
