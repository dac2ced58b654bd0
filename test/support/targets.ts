import { Buffer } from "node:buffer";

const isObject = (value) => typeof value === "object" && value !== null;

/** Lists each place in a value, as what it holds and a way to replace that. */
function placesOf(root) {
  const places: { value: unknown; put: (value) => void }[] = [];
  const objects = new Set([root]);
  for (const owner of objects) {
    if (!isObject(owner) || ArrayBuffer.isView(owner)) continue;
    const isMap = owner instanceof Map;
    for (const [key, value] of isMap ? owner : owner instanceof Set ? [] : Object.entries(owner)) {
      places.push({ value, put: (other) => (isMap ? owner.set(key, other) : Reflect.set(owner, key, other)) });
      objects.add(value);
    }
  }
  return places;
}

class Stranger {}

/**
 * Makes a decoded value a worse target for `input`, in place: it gets objects in two places, circles, strangers, views of
 * the input and of each other, and parts that refuse to change. `random` gives a number from 0 to 1 on each call.
 */
export function abuse(root, input: Uint8Array, random: () => number) {
  const pick = (items) => items[Math.floor(random() * items.length)];
  const holder = [root];
  const places = placesOf(holder).slice(0, 2000);
  const objects = places.map(({ value }) => value).filter(isObject);
  const twinOf = (value) =>
    pick(objects.filter((other) => Object.getPrototypeOf(other) === Object.getPrototypeOf(value)));
  const lock = (how) => (value) => (ArrayBuffer.isView(value) ? value : how(value));
  const changes = [
    twinOf,
    twinOf,
    twinOf,
    () => pick(objects),
    () => pick([null, undefined, 0, "", [], new Stranger(), new Map(), new Set(), Object.create(null), input]),
    lock(Object.freeze),
    lock(Object.seal),
    lock(Object.preventExtensions),
    lock((value) => {
      const key = pick(Object.keys(value));
      return key === undefined ? value : Object.defineProperty(value, key, { writable: false });
    }),
    (value) => (ArrayBuffer.isView(value) ? twinOf(value).subarray() : value),
    (value) => (value instanceof Uint8Array ? input.subarray(0, value.length) : value),
  ];
  const inner = places.filter(({ value }) => isObject(value));
  for (let count = inner.length > 0 ? pick([0, 1, 2, 4, 8]) : 0; count > 0; count--) {
    const { value, put } = pick(inner);
    put(pick(changes)(value));
  }
  return holder[0];
}

/**
 * Says whether a refilled value has all of the expected one, in the same classes. A plain object that `abuse` has moved
 * keeps the properties of its last place, so it may have more. The bytes then show what a record holds, and what is shared.
 */
export function isRefilled({ serialize }, actual, expected): boolean {
  const pending = [[actual, expected]];
  const met = new Map();
  for (const [found, wanted] of pending) {
    if (Object.is(found, wanted) || (isObject(wanted) && met.get(wanted) === found)) continue;
    if (!isObject(found) || !isObject(wanted) || Object.getPrototypeOf(found) !== Object.getPrototypeOf(wanted))
      return false;
    met.set(wanted, found);
    if (wanted instanceof Date && found.getTime() !== wanted.getTime()) return false;
    const isList = Symbol.iterator in wanted;
    const [parts, wantedParts] = [found, wanted].map((each) =>
      isList ? [...each] : Object.keys(wanted).map((key) => each[key]),
    );
    if (parts.length !== wantedParts.length) return false;
    for (const [index, part] of parts.entries()) pending.push([part, wantedParts[index]]);
  }
  return Buffer.compare(serialize(actual), serialize(expected)) === 0;
}
