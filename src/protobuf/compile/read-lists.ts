import { varu32Size } from "../../bytes/varint.js";
import { type Code, js, NOTHING } from "../../codegen/code.js";
import { atItem, batchThreshold, checkGrowth, fillInBatches } from "../../codegen/collections.js";
import { rootName } from "../../runtime/paths.js";
import { DELIMITED, isNested, type List, type Message, tagFor, wireTypeOf } from "../runtime/model.js";
import { countOccurrences } from "../runtime/wire.js";
import type { ProtobufReadCompiler } from "./read.js";
import { takeExtent, takeScalar } from "./read-scalars.js";

function readItem(compiler: ProtobufReadCompiler, { element, conversion }: List, items: Code): Code {
  const { program } = compiler;
  const [item, start, stop] = [program.local("item"), program.local("start"), program.local("stop")];
  const read = isNested(element)
    ? js`${takeExtent(program, stop)}
      const ${item} = ${compiler.nested(element, js`at, ${stop}, undefined`)}; at = ${stop};`
    : js`let ${item};\n${takeScalar(program, element, item, compiler.settings.zeroCopy)}`;
  return js`${compiler.charge(1)}
    ${checkGrowth(program, js`${items}.length`, js`at`)}
    ${conversion ? js`const ${start} = at;` : NOTHING}
    ${read}
    ${items}.push(${compiler.converted(conversion, item, start)});`;
}

/**
 * Declares the function that fills `rows` from occurrences that have been counted, in the way that `tenure.ts`
 * explains. It starts at the first one's tag, and returns the end of the last.
 */
function rowsReader(compiler: ProtobufReadCompiler, row: Message): Code {
  const { program } = compiler;
  return program.once(row, "", "readRows", (name) => {
    const stop = program.local("stop");
    const batches = fillInBatches(
      program,
      js`rows`,
      (keep) => js`let end = outer;
        at += tagSize;
        ${takeExtent(program, stop)}
        end = ${stop};
        {
          ${compiler.instance(row)}
          ${keep(js`instance`)}
        }`,
    );
    const body = js`const { buffer } = reader, more = undefined;
      ${batches}
      return at;`;
    program.declareFunction(
      name,
      `read rows of ${rootName(row.schema)}`,
      js`reader, at, outer, depth, rows, tagSize`,
      body,
    );
  });
}

/** Reads the first occurrences of a very large list of messages at once, and otherwise runs `readOne`. */
function readRows(compiler: ProtobufReadCompiler, list: List, items: Code, readOne: Code): Code {
  const { program } = compiler;
  const { element, conversion, number } = list;
  if (
    element.kind !== "message" ||
    conversion ||
    element.message.schema.create ||
    compiler.settings.maxItems < Infinity
  )
    return readOne;
  const [tag, least, count] = [
    tagFor(number, DELIMITED),
    batchThreshold(element.message.schema),
    program.local("count"),
  ];
  const tagSize = varu32Size(tag);
  const counted = js`${program.use({ countOccurrences })}(reader, at, end, ${tag})`;
  return js`const ${count} = ${items} === undefined && end - at > ${least * 2} ? ${counted} : 0;
    if (${count} >= ${least}) {
      ${items} = new Array(${count});
      at = ${rowsReader(compiler, element.message)}(reader, at - ${tagSize}, end, depth + 1, ${items}, ${tagSize});
    } else {
      ${readOne}
    }`;
}

/** Lists the wire types that a repeated field is read from, each with the code that appends to `items`. */
export function readList(compiler: ProtobufReadCompiler, list: List, items: Code): [wireType: number, read: Code][] {
  const { program } = compiler;
  const index = js`${items}.length`;
  const wireType = wireTypeOf(list.element);
  const unpacked = js`${items} ??= [];
    ${atItem(program, index, readItem(compiler, list, items))}`;
  if (wireType === DELIMITED) return [[wireType, readRows(compiler, list, items, unpacked)]];
  const [stop, outer] = [program.local("stop"), program.local("outerEnd")];
  const loop = js`while (at < end) {
    ${readItem(compiler, list, items)}
  }`;
  const packed = js`${takeExtent(program, stop)}
    const ${outer} = end; end = ${stop};
    ${items} ??= [];
    ${atItem(program, index, loop)}
    end = ${outer};`;
  const forms: [number, Code][] = [
    [DELIMITED, packed],
    [wireType, unpacked],
  ];
  return list.packed ? forms : forms.reverse();
}
