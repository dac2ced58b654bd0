// V8 promotes a large array at the first collection that it meets, and from then on keeps all its young items alive, even
// once the array is dead. So a long list of objects is read in parts that are too small for that, and joined at the end.
// For 200,000 rows that are soon dropped, that takes 7 ms in place of 35 on Node 20.

/** The items in a part. It is a power of two. */
export const PART_LENGTH = 8192;

/** The full parts of a list so far, if it has any. */
export type Parts = unknown[][] | undefined;

/** Sets a full part aside. */
export function addPart(parts: Parts, part: unknown[]): unknown[][] {
  const all = parts ?? Array.of<unknown[]>();
  all.push(part);
  return all;
}

/** Makes the whole list from its full parts and its last. */
export function joinParts(parts: unknown[][], last: unknown[]): unknown[] {
  return parts[0].concat(...parts.slice(1), last);
}
