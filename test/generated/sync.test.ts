import { deepStrictEqual } from "node:assert";
import { inspect } from "node:util";
import * as b from "bytecast";
import { diff, receiver, sender } from "bytecast/patch";
import fc from "fast-check";
import { expect, test } from "vitest";
import { generateModule } from "../../src/cli/generate.js";
import { Random } from "../fuzz/random.js";
import { blend, fromKnownSender, onEngine, sealed } from "../patch/engines.js";
import { Worlds } from "../patch/worlds.js";
import { derived } from "../support/derived.js";
import { thrown } from "../support/expectations.js";
import { generatedWith, runModule, textWith } from "../support/generated.js";
import { IS_FULL_RUN, runsOf } from "../support/runs.js";
import { outcome, samples, spoil } from "../support/schemas.js";

const SEED = Number(process.env.SEED ?? 20_261_224);
const RUNS = runsOf(60);

const show = (value) => inspect(value, { depth: null, maxArrayLength: null });

/** The ends that a module has for a type, and those of the interpreter, called alike. */
function endsOf(type) {
  const { TheSender, TheReceiver } = generatedWith("sync", type);
  const interpreted =
    (make) =>
    (...given) =>
      onEngine("interpreted", () => make(type, ...given));
  return [
    [TheSender, TheReceiver],
    [interpreted(sender), interpreted(receiver)],
  ];
}

/** Sends each value, sometimes spoilt, damaged or lost. Returns every message, state, event and error in turn. */
function transcript([makeSender, makeReceiver], first, nextValue, random: Random, watched = []) {
  const lines = [];
  const limits = () => ({
    maxItems: random.pick([undefined, undefined, 3, 40]),
    maxDepth: random.pick([undefined, undefined, 1, 2, 3]),
  });
  const [made, mirror] = [outcome(() => makeSender(first, limits())), makeReceiver(limits())];
  if (!made.value) return [made];
  for (const type of watched) {
    const note = (event) => (object, fields) => lines.push({ event, uid: object.uid, fields });
    mirror.on(type, { add: note("add"), change: note("change"), remove: note("remove") });
  }
  const receive = (message) =>
    lines.push({ ...outcome(() => void mirror.receive(message)), state: show(mirror.state) });
  const send = (call) => {
    const { value, ...error } = outcome(call);
    const message = value && fromKnownSender(value);
    lines.push({ ...error, sent: message });
    if (!message || random.oneIn(8)) return;
    const contents = message.slice(0, -4);
    if (random.oneIn(3))
      receive(sealed(contents.with(9 + random.below(contents.length - 9), random.below(random.pick([4, 256])))));
    receive(message);
  };
  for (let tick = 0; tick < 8; tick++) {
    if (tick === 0 || random.oneIn(3)) send(() => made.value.snapshot());
    const value = nextValue();
    send(() => made.value.update(value));
  }
  return lines;
}

test("generated ends give the interpreter's messages, states, events and errors", () => {
  const seen = new Set();
  for (let seed = SEED; seed < SEED + RUNS; seed++) {
    const [generated, interpreted] = [0, 1].map((index) => {
      const random = new Random(seed);
      const worlds = new Worlds(random);
      const { type, draw, edit } = worlds.object(2);
      const world = draw();
      const classes = worlds.objectTypes.filter((each) => each.prototype?.constructor === each && /^class/.test(each));
      return transcript(endsOf(type)[index], world, () => edit(world), random, classes);
    });
    deepStrictEqual(generated, interpreted, `seed ${seed}`);
    for (const { code, event } of generated) seen.add(code ?? event);
  }
  if (IS_FULL_RUN)
    expect([...seen]).toEqual(expect.arrayContaining(["add", "change", "remove", "limit", "baseline", "truncated"]));
});

const takesPatches = ({ type }) => outcome(() => diff(type, undefined, undefined)).code !== "unsupported";

test.each([
  ["random types", samples()],
  ["random layouts", samples({ layouts: true })],
  ["computed fields", derived.filter(takesPatches)],
])("so do those of %s", (_, types) => {
  const cases = types.chain(({ type, label, value }) =>
    fc
      .tuple(value, value, value)
      .map((all) => ({ type, all, [fc.toStringMethod]: () => `${label} ${fc.stringify(all)}` })),
  );
  const property = fc.property(cases, fc.nat(), ({ type, all }, seed) => {
    const [generated, interpreted] = endsOf(type).map((ends) => {
      const random = new Random(seed);
      const fraction = () => random.below(100) / 100;
      const next = () =>
        random.oneIn(8) ? spoil(all[1], fraction) : blend(random.pick(all), random.pick(all), fraction);
      return transcript(ends, all[0], next, random);
    });
    deepStrictEqual(generated, interpreted);
  });
  fc.assert(property, { seed: SEED, numRuns: RUNS, endOnFailure: true });
});

const Chain = b.define(class Chain {}, { ids: b.array(b.u8), next: b.nullable(() => Chain) });
const chain = (depth, ids = []) => ({ ids, next: depth > 1 ? chain(depth - 1) : null });

test("a call's limits come before the module's, and each receiver keeps its own", () => {
  const { TheSender, TheReceiver } = generatedWith("sync", Chain, { maxItems: 4, maxDepth: 3 });
  const [long, deep] = [TheSender(chain(1, [1, 2, 3, 4, 5])), TheSender(chain(4), { maxDepth: 4 })];
  const [usual, roomy] = [TheReceiver(), TheReceiver({ maxItems: 9, maxDepth: 9 })];
  expect([long, deep].map((room) => roomy.receive(room.snapshot()).ids.length)).toEqual([5, 0]);
  expect(thrown(() => usual.receive(long.snapshot())).message).toContain("maxItems (4)");
  expect(thrown(() => usual.receive(deep.snapshot())).message).toContain("maxDepth (3)");
  expect(thrown(() => TheReceiver({ maxItem: 1 })).code).toBe("option");
});

test("a receiver finds a struct by its name and fields, and refuses to guess", () => {
  const point = (name?) => b.struct({ x: b.u8 }, { name });
  const [Place, Speed, First, Second] = [point("Place"), point("Speed"), point(), point()];
  const Body = b.struct({ place: Place, speed: Speed, first: First, second: Second }, { name: "Body" });
  const text = textWith("sync", Body);
  expect(text).not.toContain("./types.js");
  const mirror = runModule(text, {}).TheReceiver();
  const added = [];
  mirror.on(Speed, { add: ({ x }) => added.push(x) });
  mirror.receive(sender(Body, { place: { x: 1 }, speed: { x: 2 }, first: { x: 3 }, second: { x: 4 } }).snapshot());
  expect(added).toEqual([2]);
  expect(thrown(() => mirror.on(First, {})).message).toContain("several structs with these fields");
  for (const stranger of [Chain, point("Other"), b.u8, undefined])
    expect(thrown(() => mirror.on(stranger, {})).message).toContain("expected a class or struct that Body holds");
});

test("a type that patches refuse is refused when it is compiled", () => {
  const Shared = b.define(class Shared {}, { id: b.u8 }, { shared: true });
  expect(thrown(() => textWith("sync", Shared)).message).toContain("a patch cannot follow references");
  const Cells = b.array(b.bytes({ length: (_soFar, _parent, { index }) => index }));
  expect(thrown(() => textWith("sync", b.struct({ cells: Cells }))).message).toContain(
    "no function can have its context",
  );
});

test("the exports of a module share the code of the types that they hold", () => {
  const holders = [1, 2, 3].map((index) => [`Holder${index}`, b.struct({ chains: b.array(Chain) })]);
  const text = generateModule({ types: new Map(holders), specifier: "./a.js", format: "positional", extras: ["sync"] });
  const counts = ["diffChain", "patchChain"].map((name) => text.split(`function ${name}`).length - 1);
  expect(counts).toEqual([1, 2]);
});
