import type { TypedArrayClass } from "../../bytes/blocks.js";
import type { IntegerType } from "../../bytes/integers.js";
import type { FloatType } from "../../bytes/primitives.js";
import { LONE_SURROGATE } from "../../bytes/text-write.js";
import { SchemaError, show } from "../../errors.js";
import { copyValue } from "../../runtime/equality.js";
import { canBeMissing, missingValue } from "../../runtime/instances.js";
import type { EnumSchema, Field, KeyedUnionSchema, ObjectSchema, Schema, UnionSchema } from "../../runtime/model.js";
import { withoutBounds, withoutLayout } from "../../runtime/model.js";
import { fieldSegment, rootName } from "../../runtime/paths.js";
import { STRING } from "../../runtime/scalars.js";
import { variantName } from "../../runtime/unions.js";
import { checkDeclaredDefault } from "../../schema/declared-values.js";
import { children, wantsParent } from "../../schema/graph.js";
import { distinctNames, earlierNames, loosely, matchFields, removedNames } from "../../schema/history.js";
import { layoutFreeFields, looksBack, mayBeOptional, needsEarlier } from "../../schema/layout-free.js";
import { interpretWrite } from "../interpret/write.js";
import { type ArrowField, type ArrowType, arrayClassOf, arrowType, MOST_FIELDS } from "../ipc/fields.js";
import type { Column, FieldColumn, ObjectColumn, Plan, Stored } from "../runtime/model.js";
import { takesNull } from "../runtime/model.js";
import { newBatch } from "../runtime/table-writer.js";
import { writeValue } from "../runtime/write.js";
import { asNumbers, constant, logical, withLength } from "./conversions.js";

/** Where a column goes. */
interface Site {
  /** The list that its field is added to. */
  readonly siblings: ArrowField[];
  readonly name: string;
  readonly nullable: boolean;
  readonly path: string;
  /** The objects around it, outermost first. */
  readonly owners: readonly ObjectSchema[];
}

function refuse(reason: string, { path }: Pick<Site, "path">): SchemaError {
  return new SchemaError("unsupported", reason, { path });
}

function numberType(type: IntegerType | FloatType): ArrowType {
  if (type.kind === "float") return arrowType("Float", { bits: type.bits });
  return arrowType("Int", { bits: [8, 16, 32, 64].find((bits) => bits >= type.bits), signed: type.signed });
}

/** What each variant is called, or its tag if two would be called alike. */
function variantNames(schema: UnionSchema | KeyedUnionSchema): string[] {
  if (schema.kind === "keyedUnion") {
    return [...schema.cases.map(({ key }) => String(key)), ...(schema.otherwise ? ["otherwise"] : [])];
  }
  const names = schema.variants.map((variant) => variantName(variant) || variant.valueKind);
  return new Set(names).size === names.length ? names : schema.variants.map(({ tag }) => String(tag));
}

/** The class for a field's values where none is absent, if they are numbers or bigints. */
function arrayClassFor(schema: Schema): TypedArrayClass | undefined {
  const type = withoutBounds(schema);
  if (type.kind === "presence" || type.kind === "constant") return arrayClassFor(type.inner);
  const exact = type.kind === "enum" && !type.textual && !type.base.big ? type.base : type;
  if (exact.kind === "integer" || exact.kind === "float") return arrayClassOf(numberType(exact));
  const isNumber = type.kind === "enum" ? !type.textual : type.kind === "logical" && type.base?.kind === "float";
  return isNumber ? Float64Array : undefined;
}

function missingOf(field: Field): FieldColumn["missing"] {
  const type = withoutLayout(field.type);
  if (canBeMissing(field)) return (offset) => missingValue(field, offset);
  return type.kind === "constant" ? () => copyValue(type.value) : undefined;
}

/** One walk over a type of row, which makes its columns and the fields of its table together. */
class Planner {
  readonly objects: ObjectColumn[] = [];
  /** Each field that has a default, with its path. */
  readonly defaults: [FieldColumn, string][] = [];
  private count = 0;

  /** Adds a field. `inside` gives the site of each of its children. */
  private add(site: Site, type: ArrowType, dictionary?: Omit<NonNullable<ArrowField["dictionary"]>, "id">) {
    const { name, nullable, siblings } = site;
    const index = this.count++;
    if (index > MOST_FIELDS) throw refuse(`a table has at most ${MOST_FIELDS} columns; split the type`, site);
    for (const text of [name, ...(dictionary?.members ?? [])]) {
      if (LONE_SURROGATE.test(text)) throw refuse(`the name ${show(text)} is not well-formed text; change it`, site);
    }
    const within: ArrowField[] = [];
    siblings.push({ name, nullable, type, children: within, dictionary: dictionary && { id: index, ...dictionary } });
    const stored: Stored = { index, nullable };
    // The fields of a struct are null where it is, while a list that is null has no items.
    const inside = (name: string): Site => ({
      ...site,
      siblings: within,
      name,
      nullable: nullable && type.name === "Struct",
    });
    return { stored, inside };
  }

  private addStruct(site: Site, names: readonly string[]) {
    if (names.length === 0) throw refuse("a struct needs a column, and this type has none; give it a field", site);
    if (new Set(names).size < names.length) throw refuse("two of its columns would have one name; rename one", site);
    return this.add(site, arrowType("Struct"));
  }

  column(type: Schema, site: Site): Column {
    const schema = withoutLayout(type);
    const plan = (inner: Schema) => this.column(inner, site);
    switch (schema.kind) {
      case "integer":
      case "float": {
        const type = numberType(schema);
        return { kind: "number", schema, arrayClass: arrayClassOf(type), ...this.add(site, type).stored };
      }
      case "bool":
        return { kind: "bool", schema, ...this.add(site, arrowType("Bool")).stored };
      case "string":
        return { kind: "string", schema, ...this.add(site, arrowType("Utf8")).stored };
      case "interned": {
        const indices = arrowType("Int", { bits: 32 });
        return { kind: "string", schema: STRING, ...this.add(site, arrowType("Utf8"), { indices }).stored };
      }
      case "bytes":
        return withLength(schema.length, { kind: "bytes", schema, ...this.add(site, arrowType("Binary")).stored });
      case "date":
        return { kind: "date", schema, ...this.add(site, arrowType("Timestamp", { scale: 3 })).stored };
      case "enum":
        return schema.admits === "members" ? this.members(schema, site) : asNumbers(schema, plan(schema.base));
      case "logical":
        return logical(schema, plan);
      case "constant":
        return constant(schema, plan(schema.inner));
      case "converted":
        return { kind: "converted", inner: plan(schema.inner), to: schema.to, from: schema.from };
      case "presence": {
        const inner = this.column(schema.inner, { ...site, nullable: true });
        if (!takesNull(inner)) return { kind: "presence", schema, inner };
        throw refuse("a column has one kind of null, and this type has two absences; keep nullable or optional", site);
      }
      case "array":
      case "set":
      case "typedArray": {
        const { stored, inside } = this.add(site, arrowType("List"));
        return withLength(schema.length, {
          kind: "list",
          schema,
          ...stored,
          item: this.column(schema.item, inside("item")),
        });
      }
      case "map":
      case "record": {
        const { stored, inside } = this.add(site, arrowType("Map"));
        const entry = this.add(inside("entries"), arrowType("Struct"));
        const [key, value] = [
          this.column(schema.key, entry.inside("key")),
          this.column(schema.value, entry.inside("value")),
        ];
        if (takesNull(key)) throw refuse("the key of a map cannot be null in Arrow; use an array of tuples", site);
        return withLength(schema.length, { kind: "map", schema, ...stored, key, value });
      }
      case "tuple": {
        const { stored, inside } = this.addStruct(site, Object.keys(schema.items));
        const items = schema.items.map((item, index) => this.column(item, inside(String(index))));
        return { kind: "tuple", schema, ...stored, items };
      }
      case "union":
      case "keyedUnion": {
        const names = variantNames(schema);
        const { stored, inside } = this.addStruct(site, names);
        const variants = children(schema).map((each, index) =>
          this.column(each, { ...inside(names[index]), nullable: true }),
        );
        return { kind: "union", schema, ...stored, names, variants };
      }
      case "object":
        return this.object(schema, site);
    }
  }

  private members(schema: EnumSchema, site: Site): Column {
    const { members, textual } = schema;
    const named = new Map<unknown, string>();
    for (const { name, value } of members) if (!named.has(value)) named.set(value, name);
    const indices = arrowType("Int", { bits: [8, 16, 32].find((bits) => named.size <= 2 ** (bits - 1)) });
    const { stored } = this.add(site, arrowType("Utf8"), { indices, members: [...named.values()] });
    const indexByValue = new Map([...named.keys()].map((value, index) => [value, index]));
    const valueByName = new Map<string, string | number>(
      textual ? members.map(({ value }) => [`${value}`, value]) : [],
    );
    for (const { name, value } of members) valueByName.set(name, value);
    return { kind: "enum", schema, ...stored, indexByValue, valueByName };
  }

  object(schema: ObjectSchema, site: Site): ObjectColumn {
    if (site.owners.includes(schema)) {
      const reason = `${schema.name || "the struct"} holds itself, so it would need columns without end`;
      throw refuse(`${reason}; give each row an id, and refer to that`, site);
    }
    const names = distinctNames(schema);
    const { stored, inside } = this.addStruct(site, names);
    const owners = [...site.owners, schema];
    const fields = layoutFreeFields(schema).map((field, index): FieldColumn => {
      const [name, path] = [names[index], (schema.name || site.path) + fieldSegment(field.name)];
      const nullable = site.nullable || field.when !== undefined;
      const column = this.column(field.type, { ...inside(name), nullable, path, owners });
      const resembles = (other: string) => [name, ...earlierNames(field)].map(loosely).includes(loosely(other));
      const planned = {
        field,
        name,
        resembles,
        column,
        missing: missingOf(field),
        mayBeOptional: mayBeOptional(schema, index),
        arrayClass: arrayClassFor(field.type),
      };
      if (field.makeDefault && !needsEarlier(field.type)) this.defaults.push([planned, path]);
      return planned;
    });
    const column: ObjectColumn = {
      kind: "object",
      schema,
      ...stored,
      fields,
      depth: owners.length,
      looksBack: looksBack(schema),
      wantsParent: wantsParent(schema),
      removed: removedNames(schema),
      match: (stored) => matchFields(stored, schema),
    };
    this.objects.push(column);
    return column;
  }
}

/** Works out the columns of a class or struct, or throws a `SchemaError`. */
export function planOf(schema: Schema): Plan {
  const [type, path] = [withoutLayout(schema), rootName(schema)];
  if (type.kind !== "object") {
    throw refuse("expected the class or struct of one row; put any other type in a struct, as its field", { path });
  }
  const planner = new Planner();
  const siblings: ArrowField[] = [];
  const row = planner.object(type, { siblings, name: "", nullable: false, path, owners: [] });
  const plan = { row, field: siblings[0], objects: planner.objects };
  if (planner.defaults.length === 0) return plan;
  const batch = newBatch(plan.field, 1, interpretWrite(plan), Infinity);
  for (const builder of batch.builders) builder.reserve(1);
  for (const [{ field, column }, path] of planner.defaults) {
    checkDeclaredDefault(field, path, (value) => writeValue(batch, column, value, 0));
  }
  return plan;
}
