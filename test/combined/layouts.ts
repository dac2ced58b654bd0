import * as b from "bytecast";
import { tag } from "bytecast/protobuf";
import type { Random } from "../fuzz/random.js";
import { typesIn } from "./models.js";

// The layouts that remember. An object gains fields whose values follow from its uid and its place, so they need no facts.

/** What a function's context should hold, worked out with no help from the library. */
export interface Place {
  readonly root?: number;
  readonly index?: number;
  readonly carried?: number;
}

const SOURCES = {
  root: (context) => context.root.uid,
  index: (context) => context.index ?? 0,
  carried: (context) => context.carried ?? 0,
};

export const CARRY = { start: () => 1, next: (carried, item) => carried + (item?.uid ?? 1) };

const from = (source, use) => (_soFar, _parent, context) => use(SOURCES[source](context));
const isOdd = (count) => count % 2 === 1;

/** Each use of a context: the field's decorators, and its value for the count that the context gives. */
const USES = {
  length: {
    declare: (source) => [tag(10_002), b.bytes({ length: from(source, (count) => count % 5) })],
    make: (count) => new Uint8Array(count % 5).fill(7),
  },
  condition: {
    declare: (source) => [tag(10_002), b.when(from(source, isOdd)), b.u8],
    make: (count) => (isOdd(count) ? 7 : undefined),
  },
  key: {
    declare: (source) => [b.union({ 1: b.u8, 2: b.string }, { key: from(source, (count) => (isOdd(count) ? 1 : 2)) })],
    make: (count) => (isOdd(count) ? 7 : "even"),
  },
};

export const ORIGINS = ["message", "sized", "object", "end"];

/** Gives a model contexts, offsets or widths from fields, or several of those. */
export function addLayouts(random: Random, model): void {
  const [hasContexts, hasOffsets] = random.pick([
    [true, false],
    [false, true],
    [true, true],
    [true, true],
    [false, false],
  ]);
  const use = random.pick(["length", "length", "condition", "key"]);
  const listed = typesIn(model).flatMap((type) =>
    ["array", "map", "record"].includes(type.kind) ? typesIn(type) : [],
  );
  for (const type of typesIn(model)) {
    if (type.kind === "array") type.hasCarry = hasContexts;
    if (type.kind !== "object") continue;
    type.hasWidth = random.oneIn(2);
    if (hasContexts) type.looks = { use, source: listed.includes(type) ? random.pick(Object.keys(SOURCES)) : "root" };
    if (!hasOffsets) continue;
    // A getter that copies a struct would drop its kept gaps.
    type.isSized = type !== model && type.isClass && random.oneIn(2);
    for (const field of type.fields) {
      // The writer cannot count from an object that lies at an offset from the end.
      const holdsObject = typesIn(field.type).some(({ kind }) => kind === "object");
      if (random.oneIn(2)) field.origin = random.pick(holdsObject ? ORIGINS.slice(0, 3) : ORIGINS);
    }
  }
}

/** The fields that an object's layouts add. */
export function declareLayouts({ hasWidth, looks }) {
  return {
    ...(looks && { seen: USES[looks.use].declare(looks.source) }),
    ...(hasWidth && { width: [tag(10_003), b.u8], packed: [tag(10_004), b.bits({ field: "width" })] }),
  };
}

/** The values of those fields. */
export function makeLayouts({ hasWidth, looks }, uid: number, place: Place) {
  const width = (7 * uid) % 33;
  return {
    ...(looks && { seen: USES[looks.use].make(place[looks.source] ?? 0) }),
    ...(hasWidth && { width, packed: Math.floor(2 ** width / 3) }),
  };
}

/** Names the layouts that an object puts to work. A context counts only if it has moved on from its start. */
export function layoutsAt({ hasWidth, looks, fields }, uid: number, place: Place): string[] {
  const hasMoved = { root: place.root !== uid, index: place.index > 0, carried: place.carried > CARRY.start() };
  return [
    ...(looks && hasMoved[looks.source] ? [looks.source, looks.use] : []),
    ...(hasWidth ? ["width"] : []),
    ...fields.flatMap(({ origin }) => origin ?? []),
  ];
}

/** The field that holds another's offset. The writer chooses its value, so no check looks at it. */
export const offsetName = ({ id }) => `offset${id}`;
export const isOffsetName = (key) => /^offset\d+$/.test(key);

/** Bytes that only a type `withGaps` declares, after each value at an offset. */
export const MARK = Buffer.from("<gap>");
export const marked = (type) =>
  b.converted(b.tuple(type, b.bytes({ length: MARK.length })), { to: (held) => [held, MARK], from: ([held]) => held });

const BY_CONTEXT = ["condition", "key"];

/** What each consumer refuses, as `docs/features.md` and `docs/layouts.md` say. It carries all the rest. */
export const REFUSED = {
  positional: [],
  json: [],
  evolve: [],
  refill: [],
  protobuf: BY_CONTEXT,
  protoJson: BY_CONTEXT,
  xml: BY_CONTEXT,
  arrow: BY_CONTEXT,
  patch: [...Object.keys(USES), ...ORIGINS],
};

export const LAYOUTS = [...Object.keys(SOURCES), ...Object.keys(USES), ...ORIGINS, "width"];

/** Lists the layouts of a model for which a consumer must refuse it. */
export function refusedIn(model, consumer: string): string[] {
  const declared = typesIn(model).flatMap(({ looks, fields = [] }) => [
    looks?.use,
    ...fields.map(({ origin }) => origin),
  ]);
  return REFUSED[consumer].filter((layout) => declared.includes(layout));
}
