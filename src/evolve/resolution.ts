import { layoutOf } from "../binary/plan/layout.js";
import { show } from "../errors.js";
import { formula } from "../runtime/callbacks.js";
import { copyValue } from "../runtime/equality.js";
import { blankInstance, canBeMissing, missingValue, setField } from "../runtime/instances.js";
import type { Field, Formula, ObjectSchema, Schema } from "../runtime/model.js";
import { withoutLayout } from "../runtime/model.js";
import { fieldSegment, rootName } from "../runtime/paths.js";
import { UNANNOTATED } from "../schema/fields.js";
import { Changes } from "./changes.js";
import { Describer, holdsConversion, isReferredTo, objectLayout } from "./describe.js";
import { VARIANT_MARK } from "./description.js";
import { distinctNames, matchFields, removedNames } from "./names.js";
import { given, thenConverted } from "./resolve-scalars.js";
import { type Owners, TypeResolver } from "./resolve-types.js";

// Resolving makes a schema that has the old version's layout and gives today's values. The engines run it as any other.

/** How many fields a resolution may pair. One old object can meet many of today's, so its size is not bound enough. */
const MOST_FIELDS = 50_000;

const NOWHERE = { get: () => undefined, set: () => {} };

/** A field that reads nothing, and gives what today's field has when the input lacks it. */
function addedField(field: Field): Field | undefined {
  const [type, declared] = [withoutLayout(field.type), field.annotations.get("defaultValue")];
  let make = canBeMissing(field) ? (offset: number) => missingValue(field, offset) : undefined;
  if (type.kind === "constant") make = () => copyValue(type.value);
  if (!make) return undefined;
  const isPrimitive = Object(declared) !== declared && (type.kind !== "constant" || typeof type.value !== "object");
  return {
    ...field,
    type: isPrimitive ? given(make(0)) : thenConverted(given(0), (_, offset) => make(offset)),
    ...UNANNOTATED,
  };
}

/** Makes a shared object with its properties in today's order, before they are assigned in the old one. */
function blankInOrder(today: ObjectSchema, offset: number): object {
  const instance = blankInstance(today, offset);
  for (const field of today.fields) setField(instance, field, undefined);
  return instance;
}

/** What a first walk has found, which a later one needs wherever it meets an old object without today's beside it. */
class Findings {
  /** Today's class for each old shared one. It must be read alike from every place, a removed field too. */
  readonly partners = new Map<ObjectSchema, ObjectSchema>();
  /** Today's functions, adapted to plain structs, by the stand-in or the field that lacks them. */
  readonly functions = new Map<object, Formula>();
}

/** One walk over an old type and today's. */
export class Resolution {
  readonly changes = new Changes();
  readonly findings = new Findings();
  /** Some old object was read only to be dropped. */
  hasDropped = false;
  private readonly objects = new Map<ObjectSchema, Map<ObjectSchema | undefined, ObjectSchema>>();
  private fieldsLeft = MOST_FIELDS;

  constructor(
    private readonly skipUnknown: boolean,
    private readonly earlier = new Findings(),
  ) {}

  /** Today's function for an old one, if an earlier walk found it. */
  borrow(standIn: object): Formula | undefined {
    return this.earlier.functions.get(standIn);
  }

  object(old: ObjectSchema, slot: ObjectSchema | undefined, path: string): ObjectSchema {
    const today = slot ?? this.earlier.partners.get(old);
    this.hasDropped ||= !slot;
    const made = this.objects.get(old) ?? new Map<ObjectSchema | undefined, ObjectSchema>();
    const known = made.get(today);
    if (known) return known;
    const owner = (today ?? old).name || path;
    this.fieldsLeft -= old.fields.length + (today?.fields.length ?? 0);
    if (this.fieldsLeft < 0) {
      this.changes.add(owner, "none", `the two versions pair more than ${MOST_FIELDS} fields`);
      return old;
    }
    if (today && old.shared) this.pairShared(old, today, owner);
    const [fields, sources]: [Field[], number[]] = [[], []];
    const inOrder =
      today && old.shared && !layoutOf(old).looksBack ? (at: number) => blankInOrder(today, at) : undefined;
    const object: ObjectSchema = today
      ? {
          ...old,
          name: today.name,
          class: today.class,
          create: today.create ?? inOrder,
          afterDecode: today.afterDecode,
          fields,
          becomes: { object: today, sources },
        }
      : { ...old, fields };
    this.objects.set(old, made.set(today, object));
    const matches = today
      ? matchFields(
          old.fields.map(({ name }) => name),
          today,
        )
      : [];
    const heirs: (Field | undefined)[] = [];
    today?.fields.forEach((field, index) => {
      if (matches[index] >= 0) heirs[matches[index]] = field;
      // Added fields come first, so that today's functions see them.
      else sources[index] = fields.push(this.added(field, owner + fieldSegment(field.name))) - 1;
    });
    const shift = fields.length;
    for (const [index, match] of matches.entries()) if (match >= 0) sources[index] = shift + match;
    const lend = (standIn: object, own: Formula) => this.lend(standIn, own, owners, fields);
    const owners: Owners = { old, today, heirs, shift, lend };
    const names = old.fields.map(({ name }, index) => heirs[index]?.name ?? (today ? `${name} (removed)` : name));
    for (const index of old.fields.keys()) fields.push(this.field(index, owners, names, owner));
    if (today) this.noteLayout(owners, matches, owner);
    return object;
  }

  private pairShared(old: ObjectSchema, today: ObjectSchema, owner: string): void {
    const { partners } = this.findings;
    if (!today.shared)
      this.changes.add(owner, "none", "the class is no longer shared; make it so again, or give migrate");
    else if (partners.has(old))
      this.changes.add(owner, "none", "one shared class has become two; join them, or give migrate");
    else partners.set(old, today);
  }

  private added(field: Field, path: string): Field {
    const added = addedField(field);
    if (added || field.annotations.has(VARIANT_MARK)) this.changes.add(path, "all", "the field was added");
    else {
      const cure = "give it @defaultValue, @nullable or @optional, or if it had another name, @renamedFrom";
      this.changes.add(path, "none", `the old data lacks this field; ${cure}`);
    }
    return added ?? field;
  }

  private field(index: number, owners: Owners, names: readonly string[], owner: string): Field {
    const [old, heir] = [owners.old.fields[index], owners.heirs[index]];
    const path = owner + fieldSegment((heir ?? old).name);
    const { today } = owners;
    if (heir && heir.name !== old.name && !distinctNames(today as ObjectSchema).includes(old.name))
      this.changes.add(path, "all", `the field was renamed from ${show(old.name)}`);
    if (today && !heir && !old.annotations.has(VARIANT_MARK)) {
      if (this.skipUnknown || removedNames(today).includes(old.name))
        this.changes.add(path, "all", "the field was removed");
      else {
        const cure = `put @renamedFrom(${show(old.name)}) on its new name, or list it in the class's option removed`;
        this.changes.add(path, "none", `the old data has this field, which would be lost; ${cure}`);
      }
    }
    const types = new TypeResolver(this, path, owners);
    const [wasConverted, isConverted] = [holdsConversion(old.type), !!heir && holdsConversion(heir.type)];
    if (wasConverted !== isConverted && isReferredTo(owners.old, old)) {
      if (wasConverted) types.lacksFunction("the conversion of a length");
      else
        this.changes.add(
          path,
          "none",
          "other fields depend on this one, which is now converted; change it back, or give migrate",
        );
    }
    const own: Formula | undefined = heir?.when && {
      kind: "formula",
      evaluate: heir.when,
      wantsParent: heir.whenWantsParent,
    };
    if (old.when && own) owners.lend(old, own);
    const when = old.when && (own ?? this.borrow(old));
    if (old.when && !when) types.lacksFunction("a condition");
    const renamed = (name: string | undefined) =>
      name && names[owners.old.fields.findIndex((field) => field.name === name)];
    const { checksum } = old;
    return {
      ...old,
      name: names[index],
      type: types.type(old.type, heir?.type),
      access: heir ? heir.access : today ? NOWHERE : old.access,
      when: when?.evaluate,
      whenWantsParent: when?.wantsParent ?? false,
      checksum: checksum &&
        heir?.checksum && {
          ...checksum,
          compute: heir.checksum.compute,
          from: renamed(checksum.from),
          to: renamed(checksum.to),
        },
      makeDefault: heir && canBeMissing(heir) ? (offset) => missingValue(heir, offset) : undefined,
    };
  }

  /** Adapts today's function to an old plain struct, of which it may see just the fields whose values need no change. */
  private lend(standIn: object, own: Formula, { old, heirs, shift }: Owners, fields: readonly Field[]): void {
    if (own.wantsParent) return;
    const oldNames = new Map<unknown, string>();
    for (const [index, { type }] of fields.slice(shift).entries()) {
      if (type === old.fields[index].type) oldNames.set(heirs[index]?.name, old.fields[index].name);
    }
    function get(soFar: object, name: string | symbol): unknown {
      const oldName = oldNames.get(name);
      if (oldName !== undefined) return Reflect.get(soFar, oldName);
      throw new Error(`it reads ${String(name)}, which a plain struct does not hold as the class does`);
    }
    this.findings.functions.set(
      standIn,
      formula("today's function", (soFar) => own.evaluate(new Proxy(soFar, { get }))),
    );
  }

  private noteLayout({ old, today, heirs }: Owners, matches: readonly number[], owner: string): void {
    const [before, after] = [old, today].map((object) => new Describer(() => 0, object));
    for (const [index, heir] of heirs.entries()) {
      if (heir)
        this.changes.addLayout(owner + fieldSegment(heir.name), before.field(old.fields[index]), after.field(heir));
    }
    this.changes.addLayout(owner, objectLayout(old), objectLayout(today as ObjectSchema));
    const kept = matches.filter((match) => match >= 0);
    if (kept.some((match, index) => match < kept[index - 1]))
      this.changes.add(owner, "all", "the fields were reordered");
  }
}

/** A schema that reads old bytes, which is sound unless the changes have an obstacle. */
export interface Resolved {
  readonly schema: Schema;
  readonly changes: Changes;
}

/** Resolves an old type to today's. `plain` resolves it to plain structs instead, with today's functions. */
export function resolveSchema(old: Schema, today: Schema, skipUnknown: boolean): Resolved & { plain(): Resolved } {
  const path = rootName(today);
  function walk(resolution: Resolution, target: Schema | undefined): Resolved {
    return { schema: new TypeResolver(resolution, path).type(old, target), changes: resolution.changes };
  }
  const first = new Resolution(skipUnknown);
  let resolved = walk(first, today);
  if (first.hasDropped) resolved = walk(new Resolution(skipUnknown, first.findings), today);
  const root = new Describer(() => 0);
  resolved.changes.addLayout(path, root.type(old), root.type(today));
  const findings = { functions: first.findings.functions, partners: new Map() };
  return { ...resolved, plain: () => walk(new Resolution(false, findings), undefined) };
}
