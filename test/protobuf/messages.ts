import * as b from "bytecast";
import { tag } from "bytecast/protobuf";
import fc from "fast-check";
import { text } from "../support/schemas.js";

// Random messages, each with the form that its values have in protobufjs. That form is worked out here from the
// documented mapping, not from the library, so a wrong mapping cannot cancel itself out.

const same = (value) => value;
const element = (label, type, value, toPeer = same, extra = {}) => ({ label, type, value, toPeer, ...extra });

function integer(name, encoding?) {
  const [bits, signed] = [Number(name.replace(/\D/g, "")), name.includes("i")];
  const span = 1n << BigInt(signed ? bits - 1 : bits);
  const whole = fc.bigInt({ min: signed ? -span : 0n, max: span - 1n });
  // Shifting gives varints of every length.
  const value = fc.tuple(whole, fc.nat(bits)).map(([number, shift]) => number >> BigInt(shift));
  const label = `${name} ${encoding ?? ""}`;
  return element(label, Reflect.get(b, name), bits === 64 ? value : value.map(Number), bits === 64 ? String : same, {
    options: encoding && { encoding },
  });
}

const NAMES = "u8 i8 u16 i16 u24 i24 u32 i32 u64 i64 varu32 vari32 varu64 vari64".split(" ");
const integers = NAMES.map((name) => integer(name));
const encoded = NAMES.flatMap((name) => [
  integer(name, "fixed"),
  ...(/^i/.test(name) ? [integer(name, "zigzag")] : []),
]);
const keys = [...integers, element("bool", b.bool, fc.boolean()), element("string", b.string, text)];
const SIZES = ["small", "extra large", "2x"];

function timestamp(date) {
  const milliseconds = ((date.getTime() % 1000) + 1000) % 1000;
  return { seconds: String((date.getTime() - milliseconds) / 1000), nanos: milliseconds * 1e6 };
}

const dates = fc.date({ min: new Date("0001-01-01"), max: new Date("9999-12-31T23:59:59.999Z"), noInvalidDate: true });
const scalars = [
  ...keys,
  element("f32", b.f32, fc.float()),
  element("f64", b.f64, fc.double()),
  element("interned", b.interned, text),
  element("bytes", b.bytes, fc.uint8Array({ maxLength: 200 }), (bytes) => [...bytes]),
  element("date", b.date, dates, timestamp),
  element("enum", b.i8Enum({ Below: -7, Zero: 0, Far: 100 }), fc.constantFrom(-7, 0, 100)),
  element("enum from 1", b.u64Enum({ One: 1, Two: 2, Again: 2 }), fc.constantFrom(1, 2)),
  element("names", b.u8Enum(SIZES), fc.constantFrom(...SIZES), (name) => SIZES.indexOf(name)),
  element("open", b.i32Enum({ Zero: 0 }, { open: true }), fc.integer()),
  element("flags", b.u32Enum({ Low: 1, High: 2 ** 31 }, { flags: true }), fc.constantFrom(0, 1, 2 ** 31 + 1)),
  element("wide flags", b.u64Enum({ Low: 1, High: 2 ** 40 }, { flags: true }), fc.constantFrom(0, 2 ** 40 + 1), String),
  element("guid", b.dotnet.guid, fc.uuid()),
  element("constant", b.constant(b.u16, 513), fc.constant(513)),
  element("uuid", b.uuid, fc.uuid()),
  element("asNumber", b.asNumber(b.i64), fc.maxSafeInteger(), String),
  element("scaled", b.scaled(b.i16, { step: 0.5, offset: 1 }), fc.constantFrom(1, 0, -7.5), (value) => value * 2 - 2),
  element("json", b.json, fc.constantFrom("", 0, false, [1, null], { a: { b: "é" } }), JSON.stringify),
];

const few = { maxLength: 3 };
const mapValues = (object, convert) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, convert(value)]));

function boxed({ label, type, value, toPeer, options }) {
  const box = { to: ({ inside }) => inside, from: (inside) => ({ inside }) };
  return element(`box(${label})`, b.converted(type, box), value.map(box.from), (held) => toPeer(held.inside), {
    options,
  });
}

const withOptions = (item, options) => ({
  ...item,
  label: `${item.label} ${fc.stringify(options)}`,
  options: { ...item.options, ...options },
});

/** Gives an element the option of proto2's that suits it, if one does. */
function inProto2(item) {
  if (item.isClass) return withOptions(item, { encoding: "group" });
  return /^(enum|names)/.test(item.label) ? withOptions(item, { keepUnknown: true }) : item;
}

// protobufjs reads every default as a double.
const defaulted = fc
  .constantFrom(...[...scalars, ...encoded].filter(({ label }) => !/^(date|json)/.test(label)))
  .chain((item) =>
    item.value
      .filter((usual) => typeof usual !== "bigint" || Number.isSafeInteger(Number(usual)))
      .map((usual) => ({
        ...withOptions(item, { default: usual }),
        value: fc.oneof(item.value, fc.constant(usual)),
      })),
  );

function fields(plain, isProto2) {
  const any = fc.oneof(plain, isProto2 ? plain.map(inProto2) : plain, fc.constantFrom(...encoded));
  const absent = (name, nil) => (item) => ({
    ...item,
    label: `${name}(${item.label})`,
    type: Reflect.get(b, name)(item.type),
    value: fc.option(item.value, { nil, freq: 3 }),
    toPeer: (value) => (value === nil ? undefined : item.toPeer(value)),
  });
  const field = fc.oneof(
    any,
    any.map(absent("nullable", null)),
    any.map(absent("optional", undefined)),
    fc.tuple(any, fc.constantFrom(undefined, false)).map(([item, packed]) => ({
      ...item,
      label: `array(${item.label}, ${packed})`,
      options: packed === false ? { ...item.options, packed } : item.options,
      type: b.array(item.type),
      value: fc.array(item.value, few),
      toPeer: (items) => items.map((value) => item.toPeer(value)),
    })),
    fc
      .tuple(
        fc.constantFrom(...keys, ...encoded),
        any.filter(({ options }) => options?.encoding !== "group"),
      )
      .map(([key, item]) =>
        element(
          `map(${key.label}, ${item.label})`,
          b.map(key.type, item.type),
          fc.array(fc.tuple(key.value, item.value), few).map((entries) => new Map(entries)),
          (entries) => mapValues(Object.fromEntries(entries), item.toPeer),
          { options: mapOptions(key, item) },
        ),
      ),
    plain.map((item) =>
      element(
        `record(${item.label})`,
        b.record(item.type),
        fc.array(fc.tuple(text, item.value), few).map(Object.fromEntries),
        (entries) => mapValues(entries, item.toPeer),
      ),
    ),
    fc.constantFrom(
      element(
        "set",
        b.set(b.i16),
        fc.int16Array(few).map((items) => new Set(items)),
        (items) => [...items],
      ),
      element("Float32Array", b.typedArray(Float32Array), fc.float32Array(few), (items) => [...items]),
      element("BigInt64Array", b.typedArray(BigInt64Array), fc.bigInt64Array(few), (items) => [...items].map(String)),
    ),
  );
  return fc.oneof(
    { arbitrary: field, weight: 5 },
    field.map(boxed),
    ...(isProto2 ? [defaulted, defaulted, any.map((item) => withOptions(item, { required: true }))] : []),
  );
}

function mapOptions(key, { options }) {
  if (/^(bool|string)/.test(key.label) || (!key.options && !options)) return options;
  return { ...options, keyEncoding: key.options?.encoding ?? "varint" };
}

const KINDS = scalars.filter(({ label }) => /^(string|f64|bool|bytes|date|i64 )$/.test(label));

/**
 * The ways to declare a oneof. Each takes a case and its number, and gives its variant, what the message then holds, and
 * its name and value in protobufjs.
 */
const ONEOFS = {
  byField: ({ type, options, isClass, toPeer }, number) => ({
    variant: options ? [tag(number, options), type] : type,
    hold: (choice) => ({ kind: number, choice }),
    isHeld: ({ kind }) => kind === number,
    toPeer: (choice) => [isClass ? type.name.toLowerCase() : `choice${number}`, toPeer(choice)],
  }),
  byValue: (item, number) => ({
    ...ONEOFS.byField(item, number),
    hold: (choice) => ({ choice }),
    isHeld: ({ choice }) =>
      item.isClass
        ? choice instanceof item.type
        : choice?.constructor === fc.sample(item.value, { seed: 1, numRuns: 1 })[0].constructor,
  }),
  structs: ({ type, options, toPeer }, number) => ({
    variant: b.struct({ type: b.literal(`case${number}`), value: options ? [tag(1, options), type] : type }),
    hold: (value) => ({ choice: { type: `case${number}`, value } }),
    isHeld: ({ choice }) => choice?.type === `case${number}`,
    toPeer: ({ type, value }) => [type, { value: toPeer(value) }],
  }),
  inline: (item, number) => ({
    ...ONEOFS.structs(item, number),
    variant: [
      tag(number, { ...item.options, inline: true }),
      b.struct({ type: b.literal(`case${number}`), value: item.type }),
    ],
    toPeer: ({ type, value }) => [type, item.toPeer(value)],
  }),
};

let classCount = 0;

/** `numbers` are the tags, if the message has any. `items` are the cases of a oneof, numbered from 1001. */
function message(parts, numbers, [style, items], hasLiteral) {
  const name = `Class${classCount++}`;
  const Class = { [name]: class {} }[name];
  const isTagged = numbers.length > 0 || parts.some(({ options }) => options);
  const declared = parts.map(({ type, options }, index) => [
    `field${index}`,
    isTagged ? [tag(numbers[index] ?? index + 1, options), type] : type,
  ]);
  if (hasLiteral) declared.unshift(["version", b.literal(2)]);
  const cases = items.map((item, index) => ONEOFS[style](item, 1001 + index));
  const variants = Object.fromEntries(cases.map(({ variant }, index) => [1001 + index, variant]));
  const byField = style === "byField";
  if (cases.length > 0 && byField) declared.push(["kind", b.u16]);
  if (cases.length > 0) declared.push(["choice", b.nullable(b.union(variants, byField ? { field: "kind" } : {}))]);
  b.define(Class, Object.fromEntries(declared));

  const none = cases.length === 0 ? {} : byField ? { kind: 0, choice: null } : { choice: null };
  const chosen = fc.oneof(fc.constant(none), ...items.map(({ value }, index) => value.map(cases[index].hold)));
  const value = fc
    .tuple(fc.tuple(...parts.map(({ value }) => value)), chosen)
    .map(([values, choice]) =>
      Object.assign(
        new Class(),
        hasLiteral ? { version: 2 } : {},
        Object.fromEntries(values.map((item, index) => [`field${index}`, item])),
        choice,
      ),
    );
  const toPeer = (instance) => {
    const entries = parts.map((part, index) => [`field${index}`, part.toPeer(instance[`field${index}`])]);
    for (const { isHeld, toPeer } of cases) if (isHeld(instance)) entries.push(toPeer(instance.choice));
    return Object.fromEntries(entries.filter(([, item]) => item !== undefined));
  };
  const labels = (list) => list.map(({ label }) => label).join(", ");
  return element(`{${labels(parts)} @ ${numbers} | ${style} ${labels(items)}}`, Class, value, toPeer, {
    isClass: true,
  });
}

/** Random classes that protobuf can express, nested up to `depth`. `isProto2` adds the options that need proto2. */
export function messages(depth = 2, isProto2 = false) {
  const scalar = fc.constantFrom(...scalars);
  const inner = depth > 0 ? messages(depth - 1, isProto2) : scalar;
  const number = fc.oneof(fc.integer({ min: 1, max: 20 }), fc.constantFrom(2047, 2048, 2 ** 18, 2 ** 25, 2 ** 29 - 1));
  const numbers = fc.oneof(fc.constant([]), fc.uniqueArray(number, { minLength: 6, maxLength: 6 }));
  const plain = fc.oneof(scalar, scalar.map(boxed), fc.constantFrom(...encoded), inner);
  const any = fc.array(isProto2 ? fc.oneof(plain, plain.map(inProto2)) : plain, few);
  const oneof = fc.oneof(
    fc.constant(["byValue", []]),
    fc.tuple(
      fc.constant("byValue"),
      depth > 0 ? fc.oneof(fc.array(inner, few), fc.subarray(KINDS)) : fc.subarray(KINDS),
    ),
    fc.tuple(fc.constantFrom("byField", "structs", "inline"), any),
    fc.tuple(fc.constantFrom("byField", "inline"), any),
  );
  const parts = fc.array(fields(fc.oneof(scalar, scalar, scalar.map(boxed), inner), isProto2), { maxLength: 6 });
  return fc.tuple(parts, numbers, oneof, fc.boolean()).map((all) => message(...all));
}

const withValues = (classes) =>
  classes.chain((sample) =>
    fc.tuple(sample.value, sample.value).map(([value, other]) => ({
      ...sample,
      value,
      other,
      [fc.toStringMethod]: () => `${sample.label} = ${fc.stringify([value, other])}`,
    })),
  );

/** Pairs each random class with two of its values. */
export const examples = withValues(messages());

/** The same with defaults, required fields, groups and enums that keep unknown numbers. */
export const proto2Examples = withValues(messages(2, true));
