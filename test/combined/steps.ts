import { appendFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import * as b from "bytecast";
import * as arrow from "bytecast/arrow";
import { describe, resolve, versioned } from "bytecast/evolve";
import { load, save } from "bytecast/file";
import * as json from "bytecast/json";
import { apply, diff, receiver, sender } from "bytecast/patch";
import * as protobuf from "bytecast/protobuf";
import * as xml from "bytecast/xml";
import { expect } from "vitest";
import { collect } from "../arrow/tables.js";
import { appendAll, readAll } from "../file/logs.js";
import type { Random } from "../fuzz/random.js";
import { generatedCodec, generatedWith } from "../support/generated.js";
import { Built, isComposite, partsOf, visible } from "./build.js";
import { CHANGES, carryFacts, copyModel } from "./changes.js";
import { drawFacts, editFacts } from "./facts.js";
import { MARK, ORIGINS } from "./layouts.js";
import { typesIn } from "./models.js";

/** A value on its way along a chain, with its type and the facts that it must match. */
export interface Link {
  readonly built: Built;
  readonly value: unknown;
  readonly facts: unknown;
}

export interface Setting {
  readonly random: Random;
  /** An empty folder, for the steps that write files. */
  readonly folder: string;
}

/** A step gives the next link, or nothing where it does not apply or is refused as the manual says. */
type Step = (link: Link, setting: Setting) => Link | undefined | Promise<Link | undefined>;

/** Writes a value as one type and reads it as another, which is the same unless the class has changed. */
type Route = (from, to, value, setting: Setting) => unknown;

const through = (codecOf): Route => {
  return (from, to, value) => codecOf(to).deserialize(codecOf(from).serialize(value));
};

/** The routes that a value can take, by the carrier whose rules they follow when a class changes. */
const ROUTES: Record<string, Record<string, Route>> = {
  positional: { positional: through(b.codec), "positional module": through(generatedCodec) },
  protobuf: {
    protobuf: through(protobuf.codec),
    "protobuf module": through((type) => generatedCodec(type, {}, "protobuf")),
  },
  // ProtoJSON goes by names that only the `.proto` file may change, so no change of class is made along it.
  protoJson: {
    "proto json": (from, to, value) => protobuf.fromProtoJson(to, protobuf.toProtoJson(from, value)),
    clone: (type, _, value) => protobuf.clone(type, value),
    create: (type, _, value) => protobuf.create(type, value),
  },
  xml: {
    xml: through(xml.codec),
    "kept xml": (from, to, value) => xml.fromXml(to, xml.toXml(from, value), { keepUnknown: true }),
  },
  json: {
    json: through(json.codec),
    plain: (from, to, value) => json.fromPlain(to, json.toPlain(from, value)),
    "another's json": through((type) => json.codec(type, { naming: "PascalCase", enums: "value", bigints: "number" })),
  },
  arrow: {
    arrow: (from, to, value) => arrow.deserialize(to, arrow.serialize(from, [value]))[0],
    async "arrow batches"(from, to, value) {
      return (await collect(arrow.decodeBatches(to, arrow.encodeBatches(from, [value, value], { batchRows: 1 }))))[1];
    },
  },
  evolve: {
    resolve: (from, to, value) => resolve(describe(from), to).deserialize(b.serialize(from, value)),
    embedded: through((type) => versioned(type, { embed: true })),
    "versioned module": (from, to, value) =>
      generatedWith("versioned", to, {}, [describe(from)]).TheVersioned.deserialize(versioned(from).serialize(value)),
    async file(from, to, value, { folder }) {
      await save(join(folder, "value.bin"), from, value);
      return load(join(folder, "value.bin"), to);
    },
    // One run appends the value and dies in a later write, and the next run has the other type.
    async log(from, to, value, { folder, random }) {
      const path = join(folder, "log.bin");
      rmSync(path, { force: true });
      await appendAll(path, from, [value, value], { compression: random.pick(["none", "gzip"]) });
      appendFileSync(path, random.bytes(random.below(60)));
      await appendAll(path, to, []);
      return (await readAll(path, to, { from: 1 }))[0];
    },
  },
};

const travel = (route: Route): Step => {
  return async (link, setting) => ({
    ...link,
    value: await route(link.built.type, link.built.type, link.value, setting),
  });
};

/** Changes the class in up to three ways at once, and brings the value across. */
const change = (carrier: string): Step => {
  return async ({ built, value, facts }, setting) => {
    const { random } = setting;
    const model = copyModel(built.model);
    const allowed = Object.values(CHANGES).filter(({ carriers }) => carriers.includes(carrier));
    const drawn = new Set([0, 1, 2].map(() => random.pick(allowed)));
    const made = allowed.filter((each) => drawn.has(each) && each.edit(random, model, built.model) !== false);
    const next = new Built(model);
    try {
      const read = await random.pick(Object.values(ROUTES[carrier]))(built.type, next.type, value, setting);
      return { built: next, value: read, facts: carryFacts(model, facts) };
    } catch (error) {
      if (error instanceof b.BytecastError && made.some(({ mayRefuse }) => mayRefuse?.includes(carrier))) return;
      // The manual says that no function can have its context on the way through a stored value.
      const needsStored = carrier === "evolve" && (made.includes(CHANGES.remove) || made.includes(CHANGES.migrate));
      if (needsStored && model.looks && error.code === "schema" && error.message.includes("its context")) return;
      throw error;
    }
  };
};

/** Reads the value from a newer program, so that each of its objects carries a secret unseen. */
const receiveWider = (route: Route): Step => {
  return async (link, setting) => {
    const wider = new Built(link.built.model, "wider");
    return { ...link, value: await route(wider.type, link.built.type, wider.make(link.facts), setting) };
  };
};

function freezeSome(random: Random, value): void {
  if (!isComposite(value)) return;
  if (random.oneIn(4)) Object.freeze(value);
  for (const [, part] of partsOf(value)) freezeSome(random, part);
}

/** A client gets the value, then an update to it, and sometimes a snapshot in place of one that was lost. */
const sync = (endsOf): Step => {
  return ({ built, value, facts }, { random }) => {
    const [room, mirror] = endsOf(built.type, value);
    freezeSome(random, mirror.receive(room.snapshot()));
    const next = editFacts(random, built.model, facts);
    const update = room.update(built.make(next));
    return { built, value: mirror.receive(update && random.oneIn(2) ? update : room.snapshot()), facts: next };
  };
};

const refill = (codecOf): Step => {
  return ({ built, value, facts }, { random }) => {
    const next = random.oneIn(2) ? drawFacts(random, built.model) : editFacts(random, built.model, facts);
    const bytes = b.serialize(built.type, built.make(next));
    return { built, value: codecOf(built.type).deserializeInto(bytes, value), facts: next };
  };
};

const marksIn = (bytes) => Buffer.from(bytes).toString("latin1").split(MARK.toString()).length - 1;

/** Reads bytes that no field declares, and writes them back: as they were, after an edit, and not after a refill. */
const keepGaps = (codecOf): Step => {
  return ({ built, facts }, { random }) => {
    const gapped = new Built(built.model, "withGaps");
    const bytes = b.serialize(gapped.type, gapped.make(facts));
    if (!ORIGINS.some((origin) => gapped.layouts.has(origin))) return;
    expect(marksIn(bytes)).toBeGreaterThan(0);
    const keeping = codecOf(built.type, { keepGaps: true });
    const value = keeping.deserialize(bytes);
    expect(keeping.serialize(value)).toEqual(bytes);

    const next = editFacts(random, built.model, facts);
    const [edited, fresh] = [keeping.deserialize(bytes), built.make(next)];
    for (const { name, origin } of built.model.fields) if (origin) edited[name] = fresh[name];
    const mixed = built.model.fields.map(({ id, origin }) => [id, (origin ? next : facts).fields[id]]);
    const written = keeping.serialize(edited);
    const expected = built.make({ ...facts, fields: Object.fromEntries(mixed) });
    expect(visible(b.deserialize(built.type, written))).toStrictEqual(visible(expected));
    // The gaps of a `sized` leave with the value that is replaced.
    if (!typesIn(built.model).some(({ isSized }) => isSized)) expect(marksIn(written)).toBe(marksIn(bytes));

    const plain = b.serialize(built.type, fresh);
    expect(marksIn(keeping.serialize(b.deserializeInto(built.type, plain, edited)))).toBe(0);
    return { built, value, facts };
  };
};

const routesOf = (carrier: string) =>
  Object.fromEntries(Object.entries(ROUTES[carrier]).map(([name, route]) => [name, travel(route)]));

const validate: Step = (link) => {
  const { type } = link.built;
  const options = { naming: "kebab-case", strict: true } as const;
  const { value, issues } = json
    .standardSchema(type, options)
    ["~standard"].validate(json.toPlain(type, link.value, options));
  if (issues) throw new Error(issues[0].message);
  return { ...link, value };
};

const freeze: Step = (link, { random }) => {
  freezeSome(random, link.value);
  return link;
};

const patch: Step = ({ built, value, facts }, { random }) => {
  const next = editFacts(random, built.model, facts);
  const changes = diff(built.type, built.make(facts), built.make(next));
  return { built, value: apply(built.type, value, changes), facts: next };
};

/** The steps, by the consumer whose refusals they share. */
const BY_CONSUMER: Record<string, Record<string, Step>> = {
  positional: {
    ...routesOf("positional"),
    freeze,
    "kept gaps": keepGaps(b.codec),
    "kept gaps module": keepGaps(generatedCodec),
  },
  protobuf: {
    ...routesOf("protobuf"),
    "change in protobuf": change("protobuf"),
    "unknown fields": receiveWider(ROUTES.protobuf.protobuf),
  },
  protoJson: routesOf("protoJson"),
  xml: { ...routesOf("xml"), "change in xml": change("xml"), "unknown elements": receiveWider(ROUTES.xml["kept xml"]) },
  json: { ...routesOf("json"), "change in json": change("json"), validate },
  arrow: { ...routesOf("arrow"), "change in arrow": change("arrow") },
  evolve: { ...routesOf("evolve"), "change, resolved": change("evolve") },
  patch: {
    patch,
    sync: sync((type, value) => [sender(type, value), receiver(type)]),
    "sync module": sync((type, value) => {
      const { TheSender, TheReceiver } = generatedWith("sync", type);
      return [TheSender(value), TheReceiver()];
    }),
  },
  refill: { refill: refill(b.codec), "refill module": refill((type) => generatedWith("refill", type).TheCodec) },
};

export const STEPS: Record<string, { consumer: string; take: Step }> = Object.fromEntries(
  Object.entries(BY_CONSUMER).flatMap(([consumer, steps]) =>
    Object.entries(steps).map(([name, take]) => [name, { consumer, take }]),
  ),
);

/** The steps that work on the very objects that they are given. They are drawn more often, since the others hide faults. */
export const IN_PLACE = [
  "unknown fields",
  "unknown elements",
  "freeze",
  "patch",
  "refill",
  "refill module",
  "kept gaps",
];
