import { readBytes, readElements } from "../bytes/blocks.js";
import { ENCODINGS, findNul, findTerminator } from "../bytes/encodings.js";
import { notZeroOrOne, trailing } from "../bytes/input.js";
import { readString } from "../bytes/text-read.js";
import { atPath, enumFromWire } from "../codegen/checks.js";
import { type Code, join, js, NOTHING } from "../codegen/code.js";
import { instantiate, partialInstance } from "../codegen/objects.js";
import type { Program } from "../codegen/program.js";
import { expect, takeNumber } from "../codegen/scalars.js";
import { children } from "../schema/graph.js";
import { canBeMissing, missingValue, setEntry, unknownTag } from "../schema/instances.js";
import { INTEGERS } from "../schema/integers.js";
import type {
  Field,
  IntegerSchema,
  Length,
  ListSchema,
  MapSchema,
  ObjectSchema,
  Schema,
  StringSchema,
  TupleSchema,
  UnionSchema,
} from "../schema/model.js";
import { fieldSegment, itemSegment, keySegment, rootName, valueSegment } from "../schema/paths.js";
import { STRING, VARINT_PREFIX } from "../schema/scalars.js";
import { checkConstant, dateAt, duplicate } from "../schema/values.js";
import { unpackBits } from "./compile-bits.js";
import { DOTNET } from "./dotnet.js";
import { fixedSizeOf, layoutOf, leastSizeOf, refundOf, type Step, stepSize, sum } from "./layout.js";
import { ReadLedger } from "./ledger.js";
import { checkedCount, missingField, tooManyItems } from "./lengths.js";
import type { Scope, Unit } from "./unit.js";

const LOCALS = js`const { buffer, view } = reader;
  let { offset: at, end } = reader;`;

/** Generates the code that reads each kind. The code declares `target`, and leaves the value in it. */
class Generator {
  private readonly program: Program;

  constructor(private readonly unit: Unit) {
    this.program = unit.program;
  }

  value(schema: Schema, target: Code, scope: Scope): Code {
    const { program } = this;
    const { endian } = scope;
    const { zeroCopy } = this.unit.settings;
    switch (schema.kind) {
      case "integer":
        return this.integer(schema, target, scope);
      case "float":
        return takeNumber(program, schema, target, endian, scope.covered);
      case "bool": {
        if (scope.bits) return js`const ${target} = ${scope.bits} === 1;`;
        const byte = program.name("byte");
        return js`${this.integer(INTEGERS.u8, byte, scope)}
          if (${byte} > 1) throw ${program.use({ notZeroOrOne })}("a bool", ${byte}, at - 1);
          const ${target} = ${byte} === 1;`;
      }
      case "string":
        return this.string(schema, target, scope);
      case "bytes":
        return this.block(
          schema.length,
          1,
          scope,
          (stop) => js`const ${target} = ${program.use({ readBytes })}(reader, at, ${stop}, ${zeroCopy});`,
        );
      case "interned":
        return js`const ${target} = ${this.unit.ledger}.readInterned(reader, at); at = reader.offset;`;
      case "date": {
        const little = endian === "little";
        const high = js`view.getInt32(at + ${little ? 4 : 0}, ${little})`;
        const low = js`view.getUint32(at + ${little ? 0 : 4}, ${little})`;
        return js`${this.expect(8, scope)}
          const ${target} = ${program.use({ dateAt })}(${high} * ${2 ** 32} + ${low}, at); at += 8;`;
      }
      case "dotnet":
        return this.throughReader(
          target,
          js`${program.bind(DOTNET[schema.name], schema.name)}.read(reader, ${endian})`,
        );
      case "enum":
        return this.derived(schema.base, scope, (number, start) =>
          enumFromWire(program, schema, number, target, start),
        );
      case "presence": {
        const byte = program.name("byte");
        return js`${this.integer(INTEGERS.u8, byte, scope)}
          let ${target} = ${schema.absent};
          if (${byte} === 1) {
            ${this.assign(schema.inner, target, scope)}
          } else if (${byte} !== 0) throw ${program.use({ notZeroOrOne })}("a presence byte", ${byte}, at - 1);`;
      }
      case "array":
      case "set":
      case "map":
      case "record":
        return this.collection(schema, target, scope);
      case "typedArray": {
        const rest = js`${program.bind(schema.arrayClass, "ArrayClass")}, ${endian === "little"}, ${zeroCopy}`;
        return this.block(
          schema.length,
          schema.item.bits / 8,
          scope,
          (stop) => js`const ${target} = ${program.use({ readElements })}(reader, at, ${stop}, ${rest});`,
        );
      }
      case "tuple":
        return this.tuple(schema, target, scope);
      case "object":
        return this.unit.inlines(schema) ? this.object(schema, target, scope) : this.call(schema, target, scope);
      case "union":
        return this.union(schema, target, scope);
      case "choice":
        return js`let ${target};
          ${this.unit.choose(schema, scope, js`at`, (type) => this.assign(type, target, scope))}`;
      case "converted":
        return this.derived(
          schema.inner,
          scope,
          (wire, start) => js`const ${target} = ${program.bind(schema.from, "fromWire")}(${wire}, ${start});`,
        );
      case "constant":
        return this.derived(
          schema.inner,
          scope,
          (wire, start) =>
            js`${program.use({ checkConstant })}(${program.bind(schema, "constantType")}, ${wire}, ${start});
            const ${target} = ${wire};`,
        );
      case "endian":
        return this.value(schema.inner, target, { ...scope, endian: schema.endian });
      case "sized": {
        const refund = refundOf(schema);
        const body = js`${refund > 0 ? js`${this.unit.ledger}.refund(${refund});` : NOTHING}
          ${this.value(schema.inner, target, { ...scope, covered: false })}
          if (at < end) throw ${program.use({ trailing })}(at, end);`;
        return this.narrowed(schema.length, scope, body);
      }
    }
  }

  /** Reads into a local that is already declared. */
  private assign(schema: Schema, target: Code, scope: Scope): Code {
    const value = this.program.name("inner");
    return js`${this.value(schema, value, scope)}
      ${target} = ${value};`;
  }

  /** Reads a value, and hands it to `use` with the offset that it started at. */
  private derived(schema: Schema, scope: Scope, use: (value: Code, start: Code) => Code): Code {
    const wire = this.program.name("wire");
    const size = fixedSizeOf(schema);
    const start = scope.bits ? js`at` : size < Infinity ? js`at - ${size}` : this.program.name("start");
    return js`${size < Infinity ? NOTHING : js`const ${start} = at;`}
      ${this.value(schema, wire, scope)}
      ${use(wire, start)}`;
  }

  private throughReader(target: Code, call: Code): Code {
    return js`reader.offset = at;
      const ${target} = ${call}; at = reader.offset;`;
  }

  private expect(size: number, scope: Scope): Code {
    return scope.covered ? NOTHING : expect(this.program, size);
  }

  private skip(size: number, scope: Scope): Code {
    return size === 0 ? NOTHING : js`${this.expect(size, scope)}\nat += ${size};`;
  }

  private integer(type: IntegerSchema, target: Code, scope: Scope): Code {
    if (!scope.bits) return takeNumber(this.program, type, target, scope.endian, scope.covered);
    if (type.signed) return js`const ${target} = (${scope.bits}) << ${32 - type.bits} >> ${32 - type.bits};`;
    return js`const ${target} = (${scope.bits}) >>> 0;`;
  }

  /** Declares `count` as a length that is not `"rest"`. */
  private count(length: Exclude<Length, { kind: "rest" }>, count: Code, scope: Scope): Code {
    if (length.kind === "fixed") return js`const ${count} = ${length.count};`;
    const checked = (given: Code, start: Code) =>
      js`const ${count} = ${this.program.use({ checkedCount })}(${given}, ${start});`;
    if (length.kind === "field") return checked(scope.earlier[length.index], js`at`);
    const inner = { ...scope, endian: length.endian ?? scope.endian };
    return length.type.signed || length.type.big
      ? this.derived(length.type, inner, checked)
      : this.integer(length.type, count, inner);
  }

  /** Reads a length, and declares `stop` as the end of the units that it counts, which are then known to be there. */
  private extent(length: Length, unit: number, stop: Code, scope: Scope): Code {
    const count = this.program.name("count");
    const size = unit === 1 ? count : js`${count} * ${unit}`;
    const rest = js`const ${count} = ${unit === 1 ? js`end - at` : js`Math.ceil((end - at) / ${unit})`};`;
    return js`${length.kind === "rest" ? rest : this.count(length, count, scope)}
      ${expect(this.program, size)}
      const ${stop} = at + ${size};`;
  }

  /** Reads a length, runs `use` on the bytes from `at` to their end, and moves past them. */
  private block(length: Length, unit: number, scope: Scope, use: (stop: Code) => Code): Code {
    const stop = this.program.name("stop");
    return js`${this.extent(length, unit, stop, scope)}
      ${use(stop)}
      at = ${stop};`;
  }

  /** Runs `body` with the input ending where a byte count says, and moves to that end. */
  private narrowed(length: Length, scope: Scope, body: Code): Code {
    const outer = this.program.name("outerEnd");
    return this.block(
      length,
      1,
      scope,
      (stop) => js`const ${outer} = end;
      reader.end = end = ${stop};
      ${body}
      reader.end = end = ${outer};`,
    );
  }

  private string(schema: StringSchema, target: Code, scope: Scope): Code {
    const { program } = this;
    if (schema === STRING) return js`const ${target} = ${program.use({ readString })}(reader, at); at = reader.offset;`;
    const { length } = schema;
    const { read, unit } = ENCODINGS[schema.encoding];
    const upTo = (stop: Code) =>
      js`const ${target} = ${program.bind(read, `${schema.encoding}Read`)}(reader, at, ${stop});`;
    if (length.kind === "nul") {
      const stop = program.name("stop");
      return js`const ${stop} = ${program.use({ findTerminator })}(reader, at, ${unit});
        ${upTo(stop)}
        at = ${stop} + ${unit};`;
    }
    return this.block(length, 1, scope, (stop) =>
      upTo(length.kind === "fixed" ? js`${program.use({ findNul })}(buffer, at, ${stop}, ${unit})` : stop),
    );
  }

  /** Checks a count before anything is allocated for it. */
  private checkCount(schema: ListSchema | MapSchema, count: Code): Code {
    const least = sum(children(schema), leastSizeOf);
    if (least === 0) return js`${this.unit.ledger}.addEmptyItems(${count}, at);`;
    // Items of one size hold no counts of their own, so they cannot multiply a claim.
    const claims = schema.length.kind !== "fixed" && sum(children(schema), fixedSizeOf) === Infinity;
    return js`if (${count} * ${least} > end - at) throw ${this.program.use({ tooManyItems })}(${count}, ${least}, at);
      ${claims ? js`${this.unit.ledger}.claim(${count}, ${least}, at);` : NOTHING}`;
  }

  private collection(schema: ListSchema | MapSchema, target: Code, outer: Scope): Code {
    const { program } = this;
    const { length } = schema;
    const [count, index] = [program.name("count"), program.name("index")];
    const counted = length.kind !== "rest";
    // The check of the count vouches for every row of a fixed size.
    const scope = { ...outer, covered: counted && sum(children(schema), fixedSizeOf) < Infinity };
    const empty = {
      array: counted ? js`new Array(${count})` : js`[]`,
      set: js`new Set()`,
      map: js`new Map()`,
      record: js`{}`,
    };
    const body = "item" in schema ? this.item(schema, target, index, scope) : this.entry(schema, target, index, scope);
    const loop = js`for (; ${counted ? js`${index} < ${count}` : js`at < end`}; ${index}++) {
      ${body}
    }`;
    return js`${counted ? [this.count(length, count, outer), this.checkCount(schema, count)] : NOTHING}
      const ${target} = ${empty[schema.kind]};
      let ${index} = 0;
      ${"item" in schema ? atPath(program, js`${program.use({ itemSegment })}(${index})`, loop) : loop}`;
  }

  private item(schema: ListSchema, items: Code, index: Code, scope: Scope): Code {
    if (schema.kind === "set") {
      return this.derived(
        schema.item,
        scope,
        (item, start) =>
          js`if (${items}.size === ${items}.add(${item}).size) throw ${this.program.use({ duplicate })}(${item}, ${start});`,
      );
    }
    const item = this.program.name("item");
    return js`${this.value(schema.item, item, scope)}
      ${items}[${index}] = ${item};`;
  }

  private entry(schema: MapSchema, entries: Code, index: Code, scope: Scope): Code {
    const { program } = this;
    const [key, item] = [program.name("key"), program.name("item")];
    const isMap = schema.kind === "map";
    const readKey = this.derived(schema.key, scope, (found, start) => {
      const taken = isMap ? js`${entries}.has(${found})` : js`Object.hasOwn(${entries}, ${found})`;
      return js`if (${taken}) throw ${program.use({ duplicate })}(${found}, ${start});
        ${key} = ${found};`;
    });
    const readValue = js`${this.value(schema.value, item, scope)}
      ${isMap ? js`${entries}.set(${key}, ${item});` : js`${program.use({ setEntry })}(${entries}, ${key}, ${item});`}`;
    return js`let ${key};
      ${atPath(program, js`${program.use({ keySegment })}(${index})`, readKey)}
      ${atPath(program, js`${program.use({ valueSegment })}(${key}, ${index})`, readValue)}`;
  }

  private tuple(schema: TupleSchema, target: Code, scope: Scope): Code {
    const { program } = this;
    const path = program.name("path");
    const items = schema.items.map(() => program.name("item"));
    const parts = schema.items.map(
      (type, index) => js`${path} = ${itemSegment(index)};
        ${this.value(type, items[index], scope)}`,
    );
    return js`let ${target}, ${path} = "";
      ${atPath(program, path, [...parts, js`${target} = [${join(items, ", ")}];`])}`;
  }

  private union(schema: UnionSchema, target: Code, scope: Scope): Code {
    const { program } = this;
    const { type: tagType, endian = scope.endian } = schema.tag;
    const cases = schema.variants.map(
      ({ tag, type }) => js`case ${tagType.big ? BigInt(tag) : tag}: {
        ${this.assign(type, target, scope)}
        break;
      }`,
    );
    return this.derived(
      tagType,
      { ...scope, endian },
      (tag, start) => js`let ${target};
      switch (${tag}) {
        ${cases}
        default: throw ${program.use({ unknownTag })}(${program.bind(schema, "unionType")}, ${tag}, ${start});
      }`,
    );
  }

  private call(schema: ObjectSchema, target: Code, scope: Scope): Code {
    const endian = schema.endian ?? scope.endian;
    const read = this.program.once(schema, endian, "read", (name) => {
      const body = routine(this.object(schema, js`value`, this.unit.top(endian)));
      this.program.declareFunction(name, `read ${rootName(schema)}`, js`reader, ledger, depth`, body);
    });
    return this.throughReader(target, js`${read}(reader, ledger, depth + ${scope.depth})`);
  }

  private object(schema: ObjectSchema, target: Code, outer: Scope): Code {
    const { program, unit } = this;
    const { steps, tail } = layoutOf(schema);
    const [path, start] = [program.name("path"), program.name("start")];
    const earlier: Code[] = [];
    const scope = { endian: schema.endian ?? outer.endian, depth: outer.depth + 1, earlier, covered: outer.covered };
    const fields = steps.flatMap((step) =>
      step.fields.map((field) => {
        const value = program.name("field");
        const code = js`${path} = ${fieldSegment(field.name)};
          ${this.field(schema, step, field, value, scope)}`;
        earlier.push(value);
        return code;
      }),
    );
    const finish = js`${path} = "";
      ${this.skip(tail, scope)}
      ${target} = ${instantiate(program, schema, earlier, start)};`;
    let body = atPath(program, path, [...fields, finish]);
    if (schema.extensible) body = unit.scopeInterned(schema, this.narrowed(VARINT_PREFIX, scope, body));
    return js`${unit.checkDepth(outer, js`at`)}
      ${schema.create ? js`const ${start} = at;` : NOTHING}
      let ${target}, ${path} = "";
      ${body}`;
  }

  private field(schema: ObjectSchema, step: Step, field: Field, target: Code, scope: Scope): Code {
    const { program } = this;
    const mayBeMissing = schema.extensible && stepSize(step, leastSizeOf) > 0;
    if (!field.when && !mayBeMissing) return this.present(schema, step, field, target, scope);
    const bound = program.bind(field, "conditional");
    const fallback = js`${target} = ${program.use({ missingValue })}(${bound}, at);`;
    const branches: Code[] = [];
    if (field.when) {
      const soFar = partialInstance(program, schema, scope.earlier);
      branches.push(js`if (!${program.bind(field.when, "condition")}(${soFar}, at)) ${fallback}\nelse`);
    }
    if (mayBeMissing) {
      const refusal = () => js`throw ${program.use({ missingField })}(${bound}, at);`;
      branches.push(js`if (at === end) ${canBeMissing(field) ? fallback : refusal()}\nelse`);
    }
    const value = program.name("inner");
    return js`let ${target};
      ${branches} {
        ${this.present(schema, step, field, value, scope)}
        ${target} = ${value};
      }`;
  }

  /** `at` stays at the start of the bytes that bit fields share until the last of them is read. */
  private present(schema: ObjectSchema, step: Step, field: Field, target: Code, scope: Scope): Code {
    const index = step.fields.indexOf(field);
    const padding = this.skip(index === 0 ? step.padding : 0, scope);
    if (step.bits === 0) return js`${padding}\n${this.value(field.type, target, scope)}`;
    return js`${padding}
      ${index === 0 ? this.expect(step.bits / 8, scope) : NOTHING}
      ${this.value(field.type, target, { ...scope, bits: unpackBits(step, schema.bitOrder, index) })}
      ${index === step.fields.length - 1 ? js`at += ${step.bits / 8};` : NOTHING}`;
  }
}

function routine(readValue: Code): Code {
  return js`${LOCALS}
    ${readValue}
    reader.offset = at;
    return value;`;
}

/** Declares the routine that reads the unit's type, and returns its name. */
export function compileRead(unit: Unit): Code {
  const { program, root } = unit;
  const name = program.name("readRoot");
  const code = routine(new Generator(unit).value(root, js`value`, unit.top(unit.settings.endian)));
  const body = js`${unit.preamble(() => js`new ${program.use({ ReadLedger })}(reader)`)}
    ${code}`;
  program.declareFunction(name, `deserialize ${rootName(root)}`, js`reader`, body);
  return name;
}
