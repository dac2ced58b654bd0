import { DecodeError, show } from "../../errors.js";
import { missingValue } from "../../runtime/instances.js";
import { givenSoFar } from "../../runtime/left-out.js";
import { tooDeep } from "../../runtime/limits.js";
import { fieldSegment, itemSegment, within } from "../../runtime/paths.js";
import { type ArrowField, typeLabel } from "../ipc/fields.js";
import { type Column, type FieldColumn, type ObjectColumn, takesNull, type UnionColumn } from "./model.js";
import { isList, listReader, mapReader } from "./read-lists.js";
import { numberLabel, scalarReader } from "./read-scalars.js";
import type { Reading } from "./reading.js";
import {
  eachValue,
  hasValue,
  indicesWhere,
  type Reader,
  readChosen,
  readSome,
  type Slots,
  type Values,
  withValues,
} from "./slots.js";
import { caseIndex } from "./write.js";

// When a table's schema arrives, each column of the type is paired with a stored field, and gets a reader for it. So a
// table that cannot suit the type is refused before any batch, and a field that has no reader is never looked at.

function unsuited(reason: string): DecodeError {
  return new DecodeError("schema", reason);
}

function inside<Result>(segment: string, make: () => Result): Result {
  try {
    return make();
  } catch (error) {
    throw within(error, segment);
  }
}

function slotsInside(slots: Slots, segment: string): Slots {
  return { ...slots, place: (error, index) => slots.place(within(error, segment), index) };
}

const isStruct = ({ type, dictionary }: ArrowField) => type.name === "Struct" && !dictionary;

/** The one child of a stored struct that has a name. */
function childNamed({ children }: ArrowField, name: string): ArrowField | undefined {
  const [child, twin] = children.filter((each) => each.name === name);
  if (twin) throw unsuited(`expected one column named ${show(name)}, found several; rename the others`);
  return child;
}

function absentColumn({ name, mayBeOptional }: FieldColumn, { children }: ArrowField): DecodeError {
  const names = children.slice(0, 8).map((child) => show(child.name));
  const found = names.length === 0 ? "none" : `only ${names.join(", ")}${children.length > names.length ? ", …" : ""}`;
  const cure = `give the field @renamedFrom or @defaultValue${mayBeOptional ? ", or make it optional" : ""}`;
  return unsuited(`expected a column named ${show(name)}, found ${found}; ${cure}`);
}

/** Refuses to skip a column that was probably meant for a field which the table lacks, as `user_id` is for `userId`. */
function checkNearMiss({ name, resembles }: FieldColumn, skipped: readonly string[]): void {
  const near = skipped.find(resembles);
  if (near === undefined) return;
  const found = `${show(near)}, which differs only by letter case or separators`;
  throw unsuited(`expected a column named ${show(name)}, found ${found}; list it in @renamedFrom, or in removed`);
}

/** Refuses a null in any of the slots. */
function checkValues(field: ArrowField, slots: Slots, reading: Reading): Values {
  const vector = reading.vector(field);
  for (let index = 0; vector.validity && index < slots.length; index++) {
    if (hasValue(vector, slots, index)) continue;
    const reason = "expected a value, found null; declare it nullable or optional";
    throw slots.place(new DecodeError("missing", reason, { offset: vector.offset }), index);
  }
  return [];
}

/** Makes the reader of one field of an object. `stored` is absent if the table lacks it. */
function fieldReader({ field, column, missing }: FieldColumn, stored: ArrowField | undefined, reading: Reading) {
  const readStored = stored && readerOf(column, stored, reading);
  const { when, makeDefault } = field;

  return (all: Slots, ownerOffset: number): Values => {
    const vector = stored && reading.vector(stored);
    const offset = vector?.offset ?? ownerOffset;

    function read(slots: Slots): Values {
      if (!vector || !readStored) {
        return eachValue(slots, () => {
          if (missing) return missing(offset);
          throw new DecodeError("missing", "expected a value, since the field's condition is true, found no column", {
            offset,
          });
        });
      }
      const present = makeDefault && !takesNull(column) && withValues(vector, slots);
      return present ? readSome(readStored, slots, present, () => makeDefault(offset)) : readStored(slots);
    }

    if (!when) return read(all);
    const wanted = indicesWhere(all, (index) => {
      const enclosing = all.enclosing(index);
      return enclosing && when(givenSoFar(enclosing), offset, enclosing.parent);
    });
    return readSome(read, all, wanted, (index) => {
      if (!vector || !hasValue(vector, all, index)) return missingValue(field, offset);
      const reason = "expected null, since the field's condition is false, found a value";
      throw new DecodeError("condition", `${reason}; clear it, or change the fields that the condition reads`, {
        offset,
      });
    });
  };
}

/** Makes the function that reads each field of some objects from a stored struct. */
export function fieldsReader(column: ObjectColumn, struct: ArrowField, reading: Reading) {
  const { schema, fields } = column;
  const { maxDepth } = reading.settings;
  const names = struct.children.map(({ name }) => name);
  const sources = column.match(names);
  const expected = new Set([...sources.map((source) => names[source]), ...column.removed]);
  const skipped = names.filter((name) => !expected.has(name));
  const readers = fields.map((each, index) =>
    inside(fieldSegment(each.field.name), () => {
      const stored = sources[index] < 0 ? undefined : childNamed(struct, names[sources[index]]);
      if (!stored) checkNearMiss(each, skipped);
      if (!stored && !each.missing && !each.field.when) throw absentColumn(each, struct);
      return fieldReader(each, stored, reading);
    }),
  );
  return (slots: Slots, offset: number): Values[] => {
    if (column.depth > maxDepth && slots.length > 0) throw slots.place(tooDeep(maxDepth, offset), 0);
    const values: Values[] = [];
    const enclosing = (index: number) => {
      const outer = column.wantsParent ? slots.enclosing(index) : undefined;
      return { schema, earlier: values.map((each) => each[index]), parent: outer && givenSoFar(outer) };
    };
    for (const [index, read] of readers.entries()) {
      values.push(read({ ...slotsInside(slots, fieldSegment(fields[index].field.name)), enclosing }, offset));
    }
    return values;
  };
}

function tupleReader(items: readonly Column[], struct: ArrowField, reading: Reading): Reader {
  const readers = items.map((item, index) =>
    inside(itemSegment(index), () => readerOf(item, struct.children[index], reading)),
  );
  return (slots) => {
    const values = readers.map((read, index) => read(slotsInside(slots, itemSegment(index))));
    return eachValue(slots, (index) => values.map((each) => each[index]));
  };
}

function unionReader({ schema, names, variants }: UnionColumn, struct: ArrowField, reading: Reading): Reader {
  const stored = names.map((name) => childNamed(struct, name));
  const readers = stored.map((child, index) => child && readerOf(variants[index], child, reading));
  return (slots) => {
    const { offset } = reading.vector(struct);
    const vectors = stored.map((child) => child && reading.vector(child));
    const refuse = (expected: readonly string[], found: string) =>
      new DecodeError("union", `expected a value for ${expected.join(" or ")}, found ${found}`, { offset });
    const indices = variants.map((): number[] => []);
    eachValue(slots, (index) => {
      let variant = schema.kind === "union" ? -1 : caseIndex(schema, slots.enclosing(index), offset);
      for (const [other, vector] of vectors.entries()) {
        if (other === variant || !vector || !hasValue(vector, slots, index)) continue;
        if (variant >= 0) throw refuse([`${names[variant]} alone`], `one for ${names[other]}`);
        variant = other;
      }
      if (!readers[variant]) throw refuse(variant < 0 ? names : [names[variant]], "none");
      indices[variant].push(index);
    });
    const values = new Array(slots.length);
    for (const [variant, read] of readers.entries()) {
      if (read) readChosen(read, slots, Int32Array.from(indices[variant]), values);
    }
    return values;
  };
}

/** Makes the reader of slots that are not null, if the stored field can hold the column's values. */
function valueReader(
  column: Exclude<Column, { inner: Column }>,
  field: ArrowField,
  reading: Reading,
): Reader | undefined {
  switch (column.kind) {
    case "number":
    case "bool":
    case "string":
    case "bytes":
    case "date":
    case "enum":
      return scalarReader(column, field, reading);
    case "list": {
      const items = isList(field) && inside("[]", () => readerOf(column.item, field.children[0], reading));
      return items ? listReader(column, field, items, reading) : undefined;
    }
    case "map": {
      // Polars has no maps, and gives one back as a list of such structs.
      const [entry] = field.children;
      if (!isList(field) || !isStruct(entry) || entry.children.length !== 2) return undefined;
      const isSwapped = entry.children[1].name === "key";
      reading.wanted.push(entry);
      const keys = inside(".keys[]", () => readerOf(column.key, entry.children[+isSwapped], reading));
      const values = inside("[]", () => readerOf(column.value, entry.children[+!isSwapped], reading));
      return mapReader(column, field, [(slots) => checkValues(entry, slots, reading), keys, values], reading);
    }
    case "tuple": {
      const suits = isStruct(field) && field.children.length === column.items.length;
      return suits ? tupleReader(column.items, field, reading) : undefined;
    }
    case "union":
      return isStruct(field) ? unionReader(column, field, reading) : undefined;
    case "object": {
      if (!isStruct(field)) return undefined;
      const readFields = fieldsReader(column, field, reading);
      return (slots) => {
        const { offset } = reading.vector(field);
        return reading.join(column, readFields(slots, offset), slots, offset);
      };
    }
  }
}

const EXPECTED = {
  bool: "booleans",
  string: "strings",
  bytes: "bytes",
  date: "timestamps or dates",
  enum: "an enum's members",
  list: "lists",
  map: "maps",
  tuple: "structs with a field for each item of the tuple",
  union: "structs with a field for each variant",
  object: "structs",
};

/**
 * Makes the reader of a column from a stored field, or throws if that cannot hold its values. With `isChecked`, it will
 * be given no slot that is null.
 */
function readerOf(column: Column, field: ArrowField, reading: Reading, isChecked = false): Reader {
  if (column.kind === "presence") {
    const read = readerOf(column.inner, field, reading, true);
    const { absent } = column.schema;
    return (slots) => {
      const present = withValues(reading.vector(field), slots);
      if (!present) return read(slots);
      const values = new Array(slots.length).fill(absent);
      readChosen(read, slots, present, values);
      return values;
    };
  }
  if (column.kind === "converted") {
    const read = readerOf(column.inner, field, reading, isChecked);
    return (slots) => {
      const [values, { offset }] = [read(slots), reading.vector(field)];
      return eachValue(slots, (index) => {
        const wire = values[index];
        if (typeof wire === "string") reading.countCopy(wire.length, offset);
        return column.from(wire, offset);
      });
    };
  }
  reading.wanted.push(field);
  // A column that has only nulls may have no other type.
  const read = field.type.name === "Null" ? () => new Uint8Array(0) : valueReader(column, field, reading);
  if (!read) {
    const expected = column.kind === "number" ? numberLabel(column.schema) : EXPECTED[column.kind];
    throw unsuited(`expected a column of ${expected}, found one of ${typeLabel(field.type)}; change the field's type`);
  }
  return (slots) => {
    if (!isChecked) checkValues(field, slots, reading);
    return read(slots);
  };
}
