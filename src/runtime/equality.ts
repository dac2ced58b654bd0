/** Copies a value deeply and keeps its classes, so that no two decoded objects share a default. */
export function copyValue(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Date) return new Date(value);
  if (value instanceof Uint8Array) return new Uint8Array(value);
  if (ArrayBuffer.isView(value)) return (value as Uint16Array).slice();
  if (Array.isArray(value)) return value.map(copyValue);
  if (value instanceof Set) return new Set([...value].map(copyValue));
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [copyValue(key), copyValue(item)]));
  const properties = Object.getOwnPropertyDescriptors(value);
  for (const property of Object.values(properties)) {
    if ("value" in property) Object.assign(property, { value: copyValue(property.value), writable: true });
    property.configurable = true;
  }
  return Object.create(Object.getPrototypeOf(value), properties);
}

function contents(value: object): unknown[] {
  if (value instanceof Date) return [value.getTime()];
  return Symbol.iterator in value
    ? [...(value as Iterable<unknown>)]
    : Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
}

/** Compares two values by their contents. */
export function sameValue(first: unknown, second: unknown): boolean {
  if (first === second || Object.is(first, second)) return true;
  if (typeof first !== "object" || typeof second !== "object" || first === null || second === null) return false;
  const [left, right] = [contents(first), contents(second)];
  return left.length === right.length && left.every((item, index) => sameValue(item, right[index]));
}
