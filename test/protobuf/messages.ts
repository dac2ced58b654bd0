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
    encoding,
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
];

const few = { maxLength: 3 };
const mapValues = (object, convert) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, convert(value)]));

function boxed({ label, type, value, toPeer, encoding }) {
  const box = { to: ({ inside }) => inside, from: (inside) => ({ inside }) };
  return element(`box(${label})`, b.converted(type, box), value.map(box.from), (held) => toPeer(held.inside), {
    encoding,
  });
}

function fields(plain) {
  const any = fc.oneof(plain, plain, fc.constantFrom(...encoded));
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
      packed,
      type: b.array(item.type),
      value: fc.array(item.value, few),
      toPeer: (items) => items.map((value) => item.toPeer(value)),
    })),
    fc.tuple(fc.constantFrom(...keys), plain).map(([key, item]) =>
      element(
        `map(${key.label}, ${item.label})`,
        b.map(key.type, item.type),
        fc.array(fc.tuple(key.value, item.value), few).map((entries) => new Map(entries)),
        (entries) => mapValues(Object.fromEntries(entries), item.toPeer),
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
    field.map((item) => ({ ...item, ...boxed(item) })),
  );
}

let classCount = 0;

/** `numbers` are the tags, if the message has any. `cases` are those of a oneof, numbered from 1001. */
function message(parts, numbers, cases) {
  const name = `Class${classCount++}`;
  const Class = { [name]: class {} }[name];
  const isTagged = numbers.length > 0 || parts.some(({ encoding, packed }) => encoding || packed === false);
  const declared = parts.map(({ type, encoding, packed }, index) => [
    `field${index}`,
    isTagged ? [tag(numbers[index] ?? index + 1, { encoding, packed }), type] : type,
  ]);
  const byClass = cases.every(({ isClass }) => isClass);
  const variants = Object.fromEntries(cases.map(({ type }, index) => [1001 + index, type]));
  if (cases.length > 0 && !byClass) declared.push(["kind", b.u16]);
  if (cases.length > 0) declared.push(["choice", b.nullable(b.union(variants, byClass ? {} : { field: "kind" }))]);
  b.define(Class, Object.fromEntries(declared));

  const chosen = cases.map(({ value }, index) => fc.tuple(fc.constant(1001 + index), value));
  const values = fc.tuple(fc.tuple(...parts.map(({ value }) => value)), fc.oneof(fc.constant([0, null]), ...chosen));
  const value = values.map(([items, [kind, choice]]) => {
    const instance = Object.assign(
      new Class(),
      Object.fromEntries(items.map((item, index) => [`field${index}`, item])),
    );
    return cases.length === 0 ? instance : Object.assign(instance, byClass ? { choice } : { kind, choice });
  });
  const toPeer = (instance) => {
    const entries = parts.map((part, index) => [`field${index}`, part.toPeer(instance[`field${index}`])]);
    cases.forEach(({ type, isClass, toPeer }, index) => {
      if (byClass ? !(instance.choice instanceof type) : instance.kind !== 1001 + index) return;
      entries.push([isClass ? type.name.toLowerCase() : `choice${1001 + index}`, toPeer(instance.choice)]);
    });
    return Object.fromEntries(entries.filter(([, item]) => item !== undefined));
  };
  const labels = (items) => items.map(({ label }) => label).join(", ");
  return element(`{${labels(parts)} @ ${numbers} | ${labels(cases)}}`, Class, value, toPeer, { isClass: true });
}

/** Random classes that protobuf can express, nested up to `depth`. */
export function messages(depth = 2) {
  const scalar = fc.constantFrom(...scalars);
  const inner = depth > 0 ? messages(depth - 1) : scalar;
  const number = fc.oneof(fc.integer({ min: 1, max: 20 }), fc.constantFrom(2047, 2048, 2 ** 18, 2 ** 25, 2 ** 29 - 1));
  const numbers = fc.oneof(fc.constant([]), fc.uniqueArray(number, { minLength: 6, maxLength: 6 }));
  const cases = fc.oneof(
    fc.constant([]),
    fc.array(inner, few),
    fc.array(fc.oneof(scalar, scalar.map(boxed), inner), few),
  );
  const parts = fc.array(fields(fc.oneof(scalar, scalar, scalar.map(boxed), inner)), { maxLength: 6 });
  return fc.tuple(parts, numbers, cases).map((all) => message(...all));
}

/** Pairs each random class with two of its values. */
export const examples = messages().chain((sample) =>
  fc.tuple(sample.value, sample.value).map(([value, other]) => ({
    ...sample,
    value,
    other,
    [fc.toStringMethod]: () => `${sample.label} = ${fc.stringify([value, other])}`,
  })),
);
