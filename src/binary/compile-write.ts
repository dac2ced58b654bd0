import { writeBytes, writeElements, writeZeros } from "../bytes/blocks.js";
import { checkNoNul, ENCODINGS } from "../bytes/encodings.js";
import { writeString } from "../bytes/text-write.js";
import { insertVaru32 } from "../bytes/varint.js";
import { absenceTest, atPath, checkValue, enumToWire } from "../codegen/checks.js";
import { type Code, join, js, NOTHING } from "../codegen/code.js";
import { checkInstance, loadField, partialInstance, pickVariant } from "../codegen/objects.js";
import type { Program } from "../codegen/program.js";
import { putNumber, reserve, roomOfNumber, store } from "../codegen/scalars.js";
import { children } from "../schema/graph.js";
import { omittedValue } from "../schema/instances.js";
import { INTEGERS } from "../schema/integers.js";
import type {
  Field,
  IntegerSchema,
  Length,
  ListSchema,
  MapSchema,
  ObjectSchema,
  Prefix,
  Schema,
  StringSchema,
  TupleSchema,
  UnionSchema,
} from "../schema/model.js";
import { fieldSegment, itemSegment, keySegment, rootName, valueSegment } from "../schema/paths.js";
import { STRING, VARINT_PREFIX } from "../schema/scalars.js";
import { changedSize, checkDistinct, constantToWrite, normalizer } from "../schema/values.js";
import { packBits } from "./compile-bits.js";
import { DOTNET } from "./dotnet.js";
import { fixedSizeOf, layoutOf, leastSizeOf, prefixSize, type Step, stepSize, sum } from "./layout.js";
import { WriteLedger } from "./ledger.js";
import { countMatches, textTooLong, wrongCount } from "./lengths.js";
import type { Scope, Unit } from "./unit.js";

/** Generates the code that writes each kind. Every `value` is an identifier. */
class Generator {
  private readonly program: Program;

  constructor(private readonly unit: Unit) {
    this.program = unit.program;
  }

  /** The most that a value takes, when its code neither calls out to write nor loops. Otherwise Infinity. */
  private readonly roomOf = (schema: Schema): number => {
    switch (schema.kind) {
      case "integer":
      case "float":
        return roomOfNumber(schema);
      case "enum":
        return roomOfNumber(schema.base);
      case "bool":
      case "date":
        return fixedSizeOf(schema);
      case "presence":
        return 1 + this.roomOf(schema.inner);
      case "tuple":
      case "converted":
      case "constant":
      case "endian":
        return sum(children(schema), this.roomOf);
      case "object": {
        if (schema.extensible || !this.unit.inlines(schema)) return Infinity;
        const { steps, tail } = layoutOf(schema);
        return sum(steps, (step) => stepSize(step, this.roomOf)) + tail;
      }
      default:
        return Infinity;
    }
  };

  value(schema: Schema, value: Code, scope: Scope): Code {
    const room = this.roomOf(schema);
    if (room === Infinity) return this.kind(schema, value, { ...scope, covered: false });
    if (scope.covered) return this.kind(schema, value, scope);
    return js`${reserve(room)}
      ${this.kind(schema, value, { ...scope, covered: true })}`;
  }

  private kind(schema: Schema, value: Code, scope: Scope): Code {
    const { program } = this;
    const { endian } = scope;
    switch (schema.kind) {
      case "integer":
      case "float":
        return js`${checkValue(program, schema, value)}
          ${scope.bits ? js`${scope.bits} = ${value};` : putNumber(program, schema, value, endian)}`;
      case "bool":
        return js`${checkValue(program, schema, value)}
          ${this.number(INTEGERS.u8, js`${value} ? 1 : 0`, scope)}`;
      case "string":
        return js`${checkValue(program, schema, value)}
          ${this.string(schema, value, scope)}`;
      case "bytes":
        return js`${checkValue(program, schema, value)}
          ${this.count(schema.length, js`${value}.length`, "bytes", scope)}
          at = ${program.use({ writeBytes })}(writer, at, ${value});`;
      case "interned":
        return js`${checkValue(program, schema, value)}
          at = ${this.unit.ledger}.writeInterned(writer, at, ${value});`;
      case "date": {
        const time = program.name("time");
        const [low, high] = endian === "little" ? [js`at`, js`at + 4`] : [js`at + 4`, js`at`];
        return js`${checkValue(program, schema, value)}
          const ${time} = ${value}.getTime();
          ${store(INTEGERS.u32, low, js`${time} >>> 0`, endian)}
          ${store(INTEGERS.i32, high, js`Math.floor(${time} / ${2 ** 32})`, endian)} at += 8;`;
      }
      case "dotnet":
        return js`${checkValue(program, schema, value)}
          writer.offset = at;
          ${program.bind(DOTNET[schema.name], schema.name)}.write(writer, ${value}, ${endian});
          at = writer.offset;`;
      case "enum": {
        const number = program.name("number");
        return js`${enumToWire(program, schema, value, number)}
          ${this.number(schema.base, number, scope)}`;
      }
      case "presence":
        return js`${scope.covered ? NOTHING : reserve(1)}
          if (${absenceTest(schema, value)}) view.setUint8(at++, 0);
          else {
            view.setUint8(at++, 1);
            ${this.value(schema.inner, value, scope)}
          }`;
      case "array":
        return this.array(schema, value, scope);
      case "set":
      case "map":
      case "record":
        return this.keyed(schema, value, scope);
      case "typedArray":
        return js`${checkValue(program, schema, value)}
          ${this.count(schema.length, js`${value}.length`, "items", scope)}
          at = ${program.use({ writeElements })}(writer, at, ${value}, ${endian === "little"});`;
      case "tuple":
        return this.tuple(schema, value, scope);
      case "object":
        return this.unit.inlines(schema) ? this.object(schema, value, scope) : this.call(schema, value, scope);
      case "union":
        return this.union(schema, value, scope);
      case "choice":
        return this.unit.choose(schema, scope, undefined, (type) => this.value(type, value, scope));
      case "converted":
      case "constant": {
        const wire = program.name("wire");
        const made =
          schema.kind === "converted"
            ? js`${program.bind(schema.to, "toWire")}(${value})`
            : js`${program.use({ constantToWrite })}(${program.bind(schema, "constantType")}, ${value})`;
        return js`const ${wire} = ${made};
          ${this.value(schema.inner, wire, scope)}`;
      }
      case "endian":
        return this.value(schema.inner, value, { ...scope, endian: schema.endian });
      case "sized":
        return this.sized(schema.length, scope, this.value(schema.inner, value, scope));
    }
  }

  /** Writes a checked number, which is never a bigint, into room that exists. */
  private number(type: IntegerSchema, number: Code, scope: Scope): Code {
    if (scope.bits) return js`${scope.bits} = ${number};`;
    return putNumber(this.program, type, type.big ? js`BigInt(${number})` : number, scope.endian);
  }

  private prefix({ type, endian }: Prefix, number: Code, scope: Scope): Code {
    return js`${reserve(roomOfNumber(type))}
      ${this.number(type, number, { ...scope, endian: endian ?? scope.endian })}`;
  }

  private zeros(count: number, covered: boolean): Code {
    if (count === 0) return NOTHING;
    if (covered && count <= 8) return js`${Array.from({ length: count }, () => js`view.setUint8(at++, 0);`)}`;
    return js`at = ${this.program.use({ writeZeros })}(writer, at, ${count});`;
  }

  private checkCount(length: Length, count: Code, unit: "bytes" | "items", scope: Scope): Code {
    const { program } = this;
    if (length.kind === "rest" || (length.kind === "prefix" && length.type.max >= 0xffff_ffff)) return NOTHING;
    const given = length.kind === "field" ? scope.earlier[length.index] : undefined;
    let wrong: Code;
    if (length.kind === "prefix") wrong = js`${count} > ${length.type.max}`;
    else if (length.kind === "fixed") wrong = js`${count} !== ${length.count}`;
    else wrong = js`!${program.use({ countMatches })}(${given}, ${count})`;
    return js`if (${wrong}) throw ${program.use({ wrongCount })}(${program.bind(length, "length")}, ${count}, ${unit}, ${given});`;
  }

  private count(length: Length, count: Code, unit: "bytes" | "items", scope: Scope): Code {
    return js`${this.checkCount(length, count, unit, scope)}
      ${length.kind === "prefix" ? this.prefix(length, count, scope) : NOTHING}`;
  }

  /** Wraps code whose size is known only afterwards. */
  private sized(length: Length, scope: Scope, body: Code): Code {
    if (length.kind === "rest") return body;
    const { program } = this;
    const [start, size] = [program.name("start"), program.name("size")];
    const gap = length.kind === "prefix" ? prefixSize(length) : 0;
    let patch = NOTHING;
    if (length.kind === "prefix" && length.type.form === "varint") {
      const number = length.type.signed ? js`${size} * 2` : size;
      patch = js`at = ${program.use({ insertVaru32 })}(writer, ${start} - 1, ${start}, at, ${number});`;
    } else if (length.kind === "prefix") {
      const number = length.type.big ? js`BigInt(${size})` : size;
      patch = js`view = writer.view;
        ${store(length.type, js`${start} - ${gap}`, number, length.endian ?? scope.endian)}`;
    }
    return js`${gap > 0 ? js`${reserve(gap)} at += ${gap};` : NOTHING}
      const ${start} = at;
      ${body}
      const ${size} = at - ${start};
      ${this.checkCount(length, size, "bytes", scope)}
      ${patch}`;
  }

  private string(schema: StringSchema, text: Code, scope: Scope): Code {
    const { program } = this;
    if (schema === STRING) return js`at = ${program.use({ writeString })}(writer, at, ${text});`;
    const { length } = schema;
    const encoding = ENCODINGS[schema.encoding];
    const write = js`at = ${program.bind(encoding.write, `${schema.encoding}Write`)}(writer, at, ${text});`;
    if (length.kind !== "fixed" && length.kind !== "nul") return this.sized(length, scope, write);
    const noNul = js`${program.use({ checkNoNul })}(${text});`;
    if (length.kind === "nul") return join([noNul, write, this.zeros(encoding.unit, false)], "\n");
    const stop = program.name("stop");
    return js`${noNul}
      const ${stop} = at + ${length.count};
      ${write}
      if (at > ${stop}) throw ${program.use({ textTooLong })}(${length.count}, at - ${stop} + ${length.count});
      at = ${program.use({ writeZeros })}(writer, at, ${stop} - at);`;
  }

  private countItems(schema: ListSchema | MapSchema, count: Code, scope: Scope): Code {
    const empty = sum(children(schema), leastSizeOf) === 0;
    return js`${this.count(schema.length, count, "items", scope)}
      ${empty ? js`${this.unit.ledger}.addEmptyItems(${count});` : NOTHING}`;
  }

  private array(schema: ListSchema, items: Code, scope: Scope): Code {
    const { program } = this;
    const [count, index, item] = [program.name("count"), program.name("index"), program.name("item")];
    // Rows of one size get their room all at once, and exactly.
    const size = this.roomOf(schema.item);
    const covered = size < Infinity && size === fixedSizeOf(schema.item);
    const loop = js`for (; ${index} < ${count}; ${index}++) {
      const ${item} = ${items}[${index}];
      ${this.value(schema.item, item, { ...scope, covered })}
    }`;
    return js`${checkValue(program, schema, items)}
      const ${count} = ${items}.length;
      ${this.countItems(schema, count, scope)}
      ${covered ? reserve(js`${count} * ${size}`) : NOTHING}
      let ${index} = 0;
      ${atPath(program, js`${program.use({ itemSegment })}(${index})`, loop)}`;
  }

  private keyed(schema: ListSchema | MapSchema, collection: Code, scope: Scope): Code {
    const { program } = this;
    const [count, index, key] = [program.name("count"), program.name("index"), program.name("key")];
    const keys = schema.kind === "record" ? program.name("keys") : collection;
    let each = key;
    let body: Code;
    if ("item" in schema) {
      body = atPath(program, js`${program.use({ itemSegment })}(${index})`, this.value(schema.item, key, scope));
    } else {
      const item = program.name("item");
      if (schema.kind === "map") each = js`[${key}, ${item}]`;
      body = js`${schema.kind === "record" ? js`const ${item} = ${collection}[${key}];` : NOTHING}
        ${atPath(program, js`${program.use({ keySegment })}(${index})`, this.value(schema.key, key, scope))}
        ${atPath(program, js`${program.use({ valueSegment })}(${key}, ${index})`, this.value(schema.value, item, scope))}`;
    }
    const normalize = normalizer(children(schema)[0]);
    const changed = program.use({ changedSize });
    return js`${checkValue(program, schema, collection)}
      ${normalize ? js`${program.use({ checkDistinct })}(${collection}, ${program.bind(normalize, "normalize")});` : NOTHING}
      ${schema.kind === "record" ? js`const ${keys} = Object.keys(${collection}), ${count} = ${keys}.length;` : js`const ${count} = ${keys}.size;`}
      ${this.countItems(schema, count, scope)}
      let ${index} = 0;
      for (const ${each} of ${keys}) {
        if (${index} === ${count}) throw ${changed}(${count}, ${count} + 1);
        ${body}
        ${index}++;
      }
      if (${index} !== ${count}) throw ${changed}(${count}, ${index});`;
  }

  private tuple(schema: TupleSchema, items: Code, scope: Scope): Code {
    const { program } = this;
    const path = program.name("path");
    const parts = schema.items.map((type, index) => {
      const item = program.name("item");
      return js`${path} = ${itemSegment(index)};
        const ${item} = ${items}[${index}];
        ${this.value(type, item, scope)}`;
    });
    return js`${checkValue(program, schema, items)}
      let ${path} = "";
      ${atPath(program, path, parts)}`;
  }

  private union(schema: UnionSchema, value: Code, scope: Scope): Code {
    const cases = schema.variants.map(
      ({ tag, type }, index) => js`case ${index}: {
        ${this.prefix(schema.tag, js`${tag}`, scope)}
        ${this.value(type, value, scope)}
        break;
      }`,
    );
    return js`switch (${pickVariant(this.program, schema, value)}) {
      ${cases}
    }`;
  }

  private call(schema: ObjectSchema, value: Code, scope: Scope): Code {
    const endian = schema.endian ?? scope.endian;
    const write = this.program.once(schema, endian, "write", (name) => {
      const body = js`let view;
        ${this.object(schema, js`value`, this.unit.top(endian))}
        return at;`;
      this.program.declareFunction(name, `write ${rootName(schema)}`, js`writer, value, at, ledger, depth`, body);
    });
    return js`at = ${write}(writer, ${value}, at, ledger, depth + ${scope.depth});`;
  }

  private object(schema: ObjectSchema, owner: Code, outer: Scope): Code {
    const { program, unit } = this;
    const { steps, tail } = layoutOf(schema);
    const path = program.name("path");
    const earlier: Code[] = [];
    const scope = { endian: schema.endian ?? outer.endian, depth: outer.depth + 1, earlier, covered: outer.covered };
    // Neighbours of bounded size share one capacity check.
    const rooms = steps.map((step) => stepSize(step, this.roomOf));
    const lines = steps.map((step, index) => {
      const covered = rooms[index] < Infinity;
      const startsRun = covered && !outer.covered && !(rooms[index - 1] < Infinity);
      const stop = startsRun ? rooms.indexOf(Infinity, index) : index;
      const run = rooms.slice(index, stop < 0 ? undefined : stop);
      return js`${startsRun ? reserve(sum(run, Number)) : NOTHING}
        ${this.step(schema, step, owner, path, { ...scope, covered }, earlier)}`;
    });
    let body = js`let ${path} = "";
      ${atPath(program, path, lines)}
      ${this.zeros(tail, outer.covered)}`;
    if (schema.extensible) body = unit.scopeInterned(schema, this.sized(VARINT_PREFIX, scope, body));
    return js`${checkInstance(program, schema, owner)}
      ${unit.checkDepth(outer)}
      ${body}`;
  }

  private step(schema: ObjectSchema, step: Step, owner: Code, path: Code, scope: Scope, earlier: Code[]): Code {
    const { program } = this;
    const numbers = step.bits > 0 ? step.fields.map(() => program.name("bits")) : [];
    const fields = step.fields.map((field, index) => {
      const value = program.name("field");
      const write = js`${this.zeros(index === 0 ? step.padding : 0, scope.covered)}
        ${step.bits > 0 ? js`let ${numbers[index]};` : NOTHING}
        ${this.value(field.type, value, { ...scope, bits: numbers[index] })}`;
      const code = js`${path} = ${fieldSegment(field.name)};
        let ${value} = ${loadField(program, owner, field)};
        ${this.field(schema, field, value, write, earlier)}`;
      earlier.push(value);
      return code;
    });
    return js`${fields}
      ${step.bits > 0 ? packBits(step, schema.bitOrder, numbers) : NOTHING}`;
  }

  /** Puts a field's code under its condition. Where later fields look back, leaves `value` as a reader will see it. */
  private field(schema: ObjectSchema, field: Field, value: Code, write: Code, earlier: readonly Code[]): Code {
    const { program } = this;
    const normalize = layoutOf(schema).looksBack ? normalizer(field.type) : undefined;
    const present = normalize ? js`${write}\n${value} = ${program.bind(normalize, "normalize")}(${value});` : write;
    if (!field.when) return present;
    return js`if (${program.bind(field.when, "condition")}(${partialInstance(program, schema, earlier)})) {
        ${present}
      } else ${value} = ${program.use({ omittedValue })}(${program.bind(field, "conditional")}, ${value});`;
  }
}

/** Declares the routine that writes the unit's type, and returns its name. */
export function compileWrite(unit: Unit): Code {
  const { program, root } = unit;
  const name = program.name("writeRoot");
  const code = new Generator(unit).value(root, js`value`, unit.top(unit.settings.endian));
  const body = js`${unit.preamble(() => js`new ${program.use({ WriteLedger })}()`)}
    let view;
    ${code}
    return at;`;
  program.declareFunction(name, `serialize ${rootName(root)}`, js`writer, value, at`, body);
  return name;
}
