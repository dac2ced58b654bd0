import type { Random } from "../fuzz/random.js";
import { DEFAULT } from "./build.js";
import { variantOf } from "./facts.js";
import { offsetName } from "./layouts.js";
import { LEAVES } from "./leaves.js";
import { drawField, nextId, typesIn } from "./models.js";

// The ways in which a class changes between two releases. Each edits a copy of the model, and returns false if it finds
// nothing to edit. `carriers` lists the routes that promise to bring an old value across it.

const BY_NAME = ["evolve", "json", "xml", "arrow"];
const ALL = [...BY_NAME, "protobuf"];

const objectsIn = (model) => typesIn(model).filter(({ fields }) => fields?.length > 0);
const isLeaf = ({ type }) => type.kind === "leaf";
const leafFields = (model) => objectsIn(model).flatMap(({ fields }) => fields.filter(isLeaf));
const addField = (random: Random, object, field) => object.fields.splice(random.below(object.fields.length), 0, field);

export const CHANGES = {
  rename: {
    carriers: ALL,
    edit(random: Random, model) {
      const field = random.pick(random.pick(objectsIn(model)).fields);
      field.earlierNames.unshift(field.name);
      field.name = `f${nextId()}`;
    },
  },
  reorder: { carriers: ALL, edit: (random: Random, model) => random.pick(objectsIn(model)).fields.reverse() },
  remove: {
    carriers: ALL,
    edit(random: Random, model) {
      const object = random.pick(objectsIn(model).filter(({ fields }) => fields.length > 1));
      if (!object) return false;
      const [field] = object.fields.splice(random.below(object.fields.length), 1);
      return object.removed.push(field.name, ...field.earlierNames, ...(field.origin ? [offsetName(field)] : []));
    },
  },
  addOptional: {
    carriers: ALL,
    edit: (random: Random, model) =>
      addField(random, random.pick(objectsIn(model)), drawField(random, { kind: "optional", item: leaf(random) })),
  },
  addWithDefault: {
    carriers: BY_NAME,
    edit: (random: Random, model) =>
      addField(random, random.pick(objectsIn(model)), { ...drawField(random, leaf(random)), hasDefault: true }),
  },
  retype: {
    carriers: BY_NAME,
    edit(random: Random, model) {
      const type = random.pick(typesIn(model).filter(({ leaf }) => LEAVES[leaf]?.becomes));
      // XML names the items of a list after their type.
      if (!type || typesIn(model).some(({ item }) => item === type)) return false;
      type.leaf = random.pick(LEAVES[type.leaf].becomes);
      return true;
    },
  },
  swapMapAndRecord: {
    carriers: ["evolve", "json", "protobuf", "arrow"],
    edit(random: Random, model) {
      const type = random.pick(typesIn(model).filter(({ kind }) => kind === "map" || kind === "record"));
      return type ? Object.assign(type, { kind: type.kind === "map" ? "record" : "map" }) : false;
    },
  },
  /** A count becomes a date, which no rule can do. */
  migrate: {
    carriers: ["evolve"],
    edit(random: Random, model, before) {
      const isStored = ({ id, name, type }) =>
        leafFields(before).some((old) => old.id === id && old.name === name && old.type.leaf === type.leaf);
      const field = random.pick(leafFields(model).filter((each) => each.type.leaf === "u32" && isStored(each)));
      if (!field) return false;
      const { name } = field;
      field.type = { kind: "leaf", leaf: "date" };
      field.migrateFrom = (old) => LEAVES.date.make(old[name]);
      return true;
    },
  },
  /** As when a list of classes is turned round, or gains one in front. Resolving may refuse, but never gives another. */
  moveVariants: {
    carriers: BY_NAME,
    mayRefuse: ["evolve"],
    edit(random: Random, model) {
      const union = random.pick(typesIn(model).filter(({ kind }) => kind === "union"));
      if (!union) return false;
      const { variants } = union;
      const tags = [...variants.map(({ tag }) => tag), nextId()];
      if (random.oneIn(2)) variants.reverse();
      else variants.unshift({ ...variants[0], id: nextId(), fields: copyModel(variants[0].fields.filter(isLeaf)) });
      for (const [index, variant] of variants.entries()) variant.tag = tags[index];
      return true;
    },
  },
};

function leaf(random: Random) {
  return { kind: "leaf", leaf: random.pick(Object.keys(LEAVES)) };
}

/** A copy of a model in which no two places share a part. What only the last change needed is left out. */
export const copyModel = (model) => JSON.parse(JSON.stringify(model));

/** The facts of an old value, as the changed type should read them. */
export function carryFacts(type, facts) {
  switch (type.kind) {
    case "leaf":
      return facts ?? DEFAULT;
    case "optional":
    case "nullable":
      return facts === undefined ? undefined : carryFacts(type.item, facts);
    case "array":
      return facts.map((item) => carryFacts(type.item, item));
    case "map":
    case "record":
      return facts.map(([key, item]) => [key, carryFacts(type.item, item)]);
    case "union":
      return carryFacts(variantOf(type, facts), facts);
    case "object": {
      const fields = type.fields.map(({ id, type: held }) => [id, carryFacts(held, facts.fields[id])]);
      return { ...facts, fields: Object.fromEntries(fields) };
    }
  }
}
