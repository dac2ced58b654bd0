import { readBytes, readElements } from "../../bytes/blocks.js";
import { ENCODINGS, findNul, findTerminator } from "../../bytes/encodings.js";
import { notZeroOrOne, trailing } from "../../bytes/input.js";
import { readString } from "../../bytes/text-read.js";
import { enumFromWire } from "../../codegen/checks.js";
import { type Code, js, NOTHING } from "../../codegen/code.js";
import { switchOnCase } from "../../codegen/objects.js";
import type { Program } from "../../codegen/program.js";
import { expect, takeNumber } from "../../codegen/scalars.js";
import { INTEGERS } from "../../schema/integers.js";
import type { IntegerSchema, Length, Schema, StringSchema } from "../../schema/model.js";
import { rootName } from "../../schema/paths.js";
import { STRING } from "../../schema/scalars.js";
import { checkConstant, dateAt } from "../../schema/values.js";
import { DOTNET } from "../dotnet.js";
import type { BinarySettings } from "../index.js";
import { fixedSizeOf, refundOf } from "../layout.js";
import { ReadLedger } from "../ledger.js";
import { checkedCount } from "../lengths.js";
import { readCollection, readTuple } from "./read-collections.js";
import { callReader, readingRoutine, readObject, readUnion } from "./read-objects.js";
import { type Scope, Unit } from "./unit.js";

/** Generates the code that reads each kind. The code declares `target`, and leaves the value in it. */
export class Generator {
  readonly program: Program;

  constructor(readonly unit: Unit) {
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
        return readCollection(this, schema, target, scope);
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
        return readTuple(this, schema, target, scope);
      case "object":
        return this.unit.inlines(schema)
          ? readObject(this, schema, target, scope)
          : callReader(this, schema, target, scope);
      case "union":
        return readUnion(this, schema, target, scope);
      case "choice":
        return js`let ${target};
          ${switchOnCase(program, schema, scope.earlier, js`at`, (type) => this.assign(type, target, scope))}`;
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
  assign(schema: Schema, target: Code, scope: Scope): Code {
    const value = this.program.name("inner");
    return js`${this.value(schema, value, scope)}
      ${target} = ${value};`;
  }

  /** Reads a value, and hands it to `use` with the offset that it started at. */
  derived(schema: Schema, scope: Scope, use: (value: Code, start: Code) => Code): Code {
    const wire = this.program.name("wire");
    const size = fixedSizeOf(schema);
    const start = scope.bits ? js`at` : size < Infinity ? js`at - ${size}` : this.program.name("start");
    return js`${size < Infinity ? NOTHING : js`const ${start} = at;`}
      ${this.value(schema, wire, scope)}
      ${use(wire, start)}`;
  }

  throughReader(target: Code, call: Code): Code {
    return js`reader.offset = at;
      const ${target} = ${call}; at = reader.offset;`;
  }

  expect(size: number, scope: Scope): Code {
    return scope.covered ? NOTHING : expect(this.program, size);
  }

  skip(size: number, scope: Scope): Code {
    return size === 0 ? NOTHING : js`${this.expect(size, scope)}\nat += ${size};`;
  }

  private integer(type: IntegerSchema, target: Code, scope: Scope): Code {
    if (!scope.bits) return takeNumber(this.program, type, target, scope.endian, scope.covered);
    if (type.signed) return js`const ${target} = (${scope.bits}) << ${32 - type.bits} >> ${32 - type.bits};`;
    return js`const ${target} = (${scope.bits}) >>> 0;`;
  }

  /** Declares `count` as a length that is not `"rest"`. */
  count(length: Exclude<Length, { kind: "rest" }>, count: Code, scope: Scope): Code {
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
  narrowed(length: Length, scope: Scope, body: Code): Code {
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
}

/** Declares the routine that reads a type, and returns its name. */
export function compileRead(program: Program, root: Schema, settings: BinarySettings): Code {
  const unit = new Unit(program, root, settings);
  const name = program.name("readRoot");
  const code = readingRoutine(new Generator(unit).value(root, js`value`, unit.top(settings.endian)));
  const body = js`${unit.preamble(() => js`new ${program.use({ ReadLedger })}(reader)`)}
    ${code}`;
  program.declareFunction(name, `deserialize ${rootName(root)}`, js`reader`, body);
  return name;
}
