import * as b from "bytecast";
import { instance } from "../support/expectations.js";
import { KINDS } from "../support/kinds.js";

export class Link {}
b.define(Link, { id: b.u32, next: b.nullable(() => Link) }, { shared: true });

/** A list of this many links. */
export function chainOf(length: number) {
  let next = null;
  for (let id = length; id > 0; id--) next = instance(Link, { id, next });
  return next;
}

/** test/golden/json holds each of these, so a row may be added but never changed. */
export const GOLDEN = [
  ...KINDS.slice(0, KINDS.findIndex(([name]) => name === "shared") + 1),
  ["odd-floats", b.array(b.f64), [-0, Number.NaN, Infinity, -Infinity, 1e21]],
  ["text-map", b.map(b.string, b.u8), new Map(Object.entries({ b: 1 })).set("7", 2)],
  ["look-alikes", b.array(b.union([b.string, b.u64, b.date, b.f64])), ["5", 5n, new Date(5), "NaN", Number.NaN, 5]],
  ["own-keys", b.struct({ $id: b.u8, $ref: b.u8, $type: b.u8 }, { shared: true }), { $id: 1, $ref: 2, $type: 3 }],
  ["long-chain", Link, chainOf(35)],
];
