/** Lays a value out as `JSON.stringify` does, but keeps the sign of zero, and prints a Map as an object in its order. */
export function print(plain: unknown, step: string, line = step && "\n"): string {
  if (typeof plain !== "object" || plain === null) return Object.is(plain, -0) ? "-0" : JSON.stringify(plain);
  const inner = line + step;
  const parts: string[] = [];
  const isArray = Array.isArray(plain);
  if (isArray) for (const item of plain) parts.push(print(item, step, inner));
  else {
    for (const [key, value] of plain instanceof Map ? plain : Object.entries(plain))
      parts.push(`${JSON.stringify(key)}:${step && " "}${print(value, step, inner)}`);
  }
  const content = parts.length === 0 ? "" : inner + parts.join(`,${inner}`) + line;
  return isArray ? `[${content}]` : `{${content}}`;
}
