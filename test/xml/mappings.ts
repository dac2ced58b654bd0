import * as b from "bytecast";
import { xmlArrayItem, xmlAttribute, xmlChoice, xmlDate, xmlElement, xmlRoot } from "bytecast/xml";
import { instance } from "../support/expectations.js";

// The classes and values of test/golden/xml/mono/Mappings.cs.

const [FEED, DC, MEDIA, LINK] = ["feed", "dc", "media", "link"].map((name) => `urn:example:${name}`);

const Picture = b.struct({
  href: [xmlAttribute({ namespace: LINK }), b.string],
  width: b.i32,
  credit: [xmlElement({ namespace: FEED }), b.string],
});

@xmlRoot("feed", { namespace: FEED, prefixes: { dc: DC } })
class Feed {
  @xmlAttribute @b.string id;
  @xmlAttribute("id", { namespace: DC }) @b.string dcId;
  @b.string title;
  @xmlElement("title", { namespace: DC }) @b.string dcTitle;
  @xmlElement({ namespace: "" }) @b.string local;
  @xmlElement({ namespace: DC }) @xmlDate("date") @b.date issued;
  @xmlElement("subject", { namespace: DC }) @b.array(b.string) subjects;
  @xmlElement({ namespace: MEDIA }) @b.nested(Picture) picture;
  @xmlElement({ namespace: DC }) @b.nested(Picture) logo;
  @xmlElement({ namespace: MEDIA }) @xmlArrayItem("tag", { namespace: DC }) @b.array(b.string) tags;
  @xmlArrayItem({ namespace: MEDIA }) @b.array(b.i32) sizes;
}

export class Add {
  @xmlAttribute @b.string key;
  @xmlAttribute @b.string value;
}

export class Remove {
  @xmlAttribute @b.string key;
}

const Step = b.union({ 1: Add, 2: Remove });

@xmlRoot("settings")
class Settings {
  @xmlChoice({ add: Add, remove: Remove, note: [xmlElement({ namespace: DC }), b.string], count: b.i32 })
  @b.array(b.union({ 1: Add, 2: Remove, 3: b.string, 4: b.i32 }))
  steps;
  @xmlChoice({ port: b.i32, pipe: b.string }) @b.union({ 1: b.i32, 2: b.string }) address;
  @xmlElement @xmlChoice({ add: Add, remove: Remove }) @b.array(Step) modules;
}

const add = (key, value) => instance(Add, { key, value });
const remove = (key) => instance(Remove, { key });

export const MAPPINGS = {
  "member-namespaces": {
    type: Feed,
    value: instance(Feed, {
      id: "a",
      dcId: "b",
      title: "Ours",
      dcTitle: "Theirs",
      local: "None",
      issued: new Date("2020-04-03"),
      subjects: ["x", "y"],
      picture: { href: "p.png", width: 1, credit: "P" },
      logo: { href: "l.png", width: 2, credit: "L" },
      tags: ["t"],
      sizes: [3],
    }),
  },
  choices: {
    type: Settings,
    value: instance(Settings, {
      steps: [remove("a"), add("a", "1"), "why", 7, remove("b"), add("c", "2")],
      address: "main",
      modules: [add("m", "3"), remove("n")],
    }),
  },
};

const Move = b.struct({ type: b.literal("move"), x: b.i32 });
const Chat = b.struct({ type: b.literal("chat"), text: b.string }, { name: "Chat" });

export const EVERYDAY = {
  type: b.struct(
    {
      version: b.literal(2),
      events: b.array(b.union({ 1: Move, 2: Chat })),
      kinds: b.array(b.union({ 1: b.string, 2: b.f64, 3: b.array(b.bool), 4: b.date })),
      words: b.array(b.union({ 1: b.literal("auto"), 2: b.literal(0), 3: b.literal("two words") })),
      ids: b.array(b.uuid),
      sizes: b.array(b.asNumber(b.u64)),
      heats: b.array(b.scaled(b.i16, { step: 0.01 })),
      extras: b.array(b.json),
    },
    { name: "Everyday" },
  ),
  value: {
    version: 2,
    events: [
      { type: "move", x: 1 },
      { type: "chat", text: "hi" },
    ],
    kinds: ["1", 1, [true], new Date(0)],
    words: ["auto", 0, "two words"],
    ids: ["00112233-4455-6677-8899-aabbccddeeff"],
    sizes: [2 ** 53 - 1],
    heats: [0.3],
    extras: [{ a: [1, "<", null] }],
  },
};
