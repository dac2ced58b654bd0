import { writeBytes, writeElements, writeZeros } from "../../bytes/blocks.js";
import { checkNoNul, ENCODINGS } from "../../bytes/encodings.js";
import { writeString } from "../../bytes/text-write.js";
import { insertVaru32 } from "../../bytes/varint.js";
import { absenceTest, checkValue, enumToWire } from "../../codegen/checks.js";
import { type Code, join, js, NOTHING } from "../../codegen/code.js";
import { switchOnCase } from "../../codegen/objects.js";
import type { Program } from "../../codegen/program.js";
import { putNumber, reserve, roomOfNumber, store } from "../../codegen/scalars.js";
import { children } from "../../schema/graph.js";
import { INTEGERS } from "../../schema/integers.js";
import type { IntegerSchema, Length, Prefix, Schema, StringSchema } from "../../schema/model.js";
import { rootName } from "../../schema/paths.js";
import { STRING } from "../../schema/scalars.js";
import { constantToWrite } from "../../schema/values.js";
import { DOTNET } from "../dotnet.js";
import type { BinarySettings } from "../index.js";
import { fixedSizeOf, layoutOf, prefixSize, stepSize, sum } from "../layout.js";
import { WriteLedger } from "../ledger.js";
import { countMatches, textTooLong, wrongCount } from "../lengths.js";
import { type Scope, Unit } from "./unit.js";
import { writeArray, writeKeyed, writeTuple } from "./write-collections.js";
import { callWriter, writeObject, writeUnion } from "./write-objects.js";

/** Generates the code that writes each kind. Every `value` is an identifier. */
export class Generator {
  readonly program: Program;

  constructor(readonly unit: Unit) {
    this.program = unit.program;
  }

  /** The most that a value takes, when its code neither calls out to write nor loops. Otherwise Infinity. */
  readonly roomOf = (schema: Schema): number => {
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
        return writeArray(this, schema, value, scope);
      case "set":
      case "map":
      case "record":
        return writeKeyed(this, schema, value, scope);
      case "typedArray":
        return js`${checkValue(program, schema, value)}
          ${this.count(schema.length, js`${value}.length`, "items", scope)}
          at = ${program.use({ writeElements })}(writer, at, ${value}, ${endian === "little"});`;
      case "tuple":
        return writeTuple(this, schema, value, scope);
      case "object":
        return this.unit.inlines(schema)
          ? writeObject(this, schema, value, scope)
          : callWriter(this, schema, value, scope);
      case "union":
        return writeUnion(this, schema, value, scope);
      case "choice":
        return switchOnCase(program, schema, scope.earlier, undefined, (type) => this.value(type, value, scope));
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

  prefix({ type, endian }: Prefix, number: Code, scope: Scope): Code {
    return js`${reserve(roomOfNumber(type))}
      ${this.number(type, number, { ...scope, endian: endian ?? scope.endian })}`;
  }

  zeros(count: number, covered: boolean): Code {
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

  count(length: Length, count: Code, unit: "bytes" | "items", scope: Scope): Code {
    return js`${this.checkCount(length, count, unit, scope)}
      ${length.kind === "prefix" ? this.prefix(length, count, scope) : NOTHING}`;
  }

  /** Wraps code whose size is known only afterwards. */
  sized(length: Length, scope: Scope, body: Code): Code {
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
}

/** Declares the routine that writes a type, and returns its name. */
export function compileWrite(program: Program, root: Schema, settings: BinarySettings): Code {
  const unit = new Unit(program, root, settings);
  const name = program.name("writeRoot");
  const code = new Generator(unit).value(root, js`value`, unit.top(settings.endian));
  const body = js`${unit.preamble(() => js`new ${program.use({ WriteLedger })}()`)}
    let view;
    ${code}
    return at;`;
  program.declareFunction(name, `serialize ${rootName(root)}`, js`writer, value, at`, body);
  return name;
}
