import {
  type EnumDescriptor,
  type FileDescriptor,
  type Location,
  type MessageDescriptor,
  PATH,
} from "./descriptors.js";
import { claim, RESERVED_TYPES } from "./names.js";
import { visible } from "./text.js";

/** Why a request cannot be answered. Its message goes to the user. */
export class Refusal extends Error {}

/** Where a declaration is: its file, and the way to it through the file's descriptor. */
export interface Place {
  readonly file: ProtoFile;
  readonly path: readonly number[];
}

/** A message or an enum. */
export interface Declared<Descriptor> extends Place {
  readonly descriptor: Descriptor;
  /** The name that its module exports it by. */
  name: string;
}

export type DeclaredMessage = Declared<MessageDescriptor>;
export type DeclaredEnum = Declared<EnumDescriptor>;

/** A file, with its nested types brought to the top. */
export interface ProtoFile {
  readonly descriptor: FileDescriptor;
  /** Each comes before those nested in it. Maps' entries are left out. */
  readonly messages: DeclaredMessage[];
  readonly enums: DeclaredEnum[];
  readonly locations: ReadonlyMap<string, Location>;
}

/** The place of a part of a declaration. */
export function inside({ file, path }: Place, ...steps: number[]): Place {
  return { file, path: [...path, ...steps] };
}

/** A declaration's position and comments, if the compiler passed them on. */
export function locationOf({ file, path }: Place): Location | undefined {
  return file.locations.get(path.join());
}

/** Makes an error that starts with a file, line and column, as protoc's own do. */
export function refusal(place: Place, reason: string): Refusal {
  const span = locationOf(place)?.span;
  const position = span ? `:${span[0] + 1}:${span[1] + 1}` : "";
  return new Refusal(visible(`${place.file.descriptor.name}${position}: ${reason}`));
}

/** Says whether a file is proto2 or proto3. */
export function isSupported({ descriptor }: ProtoFile): boolean {
  return ["", "proto2", "proto3"].includes(descriptor.syntax);
}

/** The files of a request, and their types by their full names. */
export class Catalog {
  private readonly files = new Map<string, ProtoFile>();
  private readonly messages = new Map<string, DeclaredMessage>();
  private readonly enums = new Map<string, DeclaredEnum>();

  constructor(descriptors: readonly FileDescriptor[]) {
    for (const descriptor of descriptors) {
      const locations = new Map(descriptor.source.locations.map((location) => [location.path.join(), location]));
      const file: ProtoFile = { descriptor, messages: [], enums: [], locations };
      this.files.set(descriptor.name, file);
      this.list(descriptor, { file, path: [] }, descriptor.package ? `.${descriptor.package}.` : ".", "");
      // A name depends on its own file alone, so that modules from separate runs agree.
      // The outermost types choose first, and among them those that can keep their name.
      const taken = new Set(RESERVED_TYPES);
      const rank = ({ path, name }: Declared<unknown>) => path.length + Number(taken.has(name));
      const all = [...file.messages, ...file.enums].sort((first, second) => rank(first) - rank(second));
      for (const declared of all) declared.name = claim(taken, declared.name);
    }
  }

  private list(holder: FileDescriptor | MessageDescriptor, place: Place, scope: string, prefix: string): void {
    const steps = place.path.length === 0 ? PATH.file : PATH.message;
    holder.enums.forEach((descriptor, index) => {
      const declared = { ...inside(place, steps.enum, index), descriptor, name: prefix + descriptor.name };
      this.enums.set(scope + descriptor.name, declared);
      place.file.enums.push(declared);
    });
    holder.messages.forEach((descriptor, index) => {
      const declared = { ...inside(place, steps.message, index), descriptor, name: prefix + descriptor.name };
      this.messages.set(scope + descriptor.name, declared);
      if (!descriptor.options.mapEntry) place.file.messages.push(declared);
      this.list(descriptor, declared, `${scope}${descriptor.name}.`, `${declared.name}_`);
    });
  }

  file(name: string): ProtoFile {
    return found(this.files, name);
  }

  message(fullName: string): DeclaredMessage {
    return found(this.messages, fullName);
  }

  enum(fullName: string): DeclaredEnum {
    return found(this.enums, fullName);
  }
}

function found<Value>(table: ReadonlyMap<string, Value>, name: string): Value {
  const value = table.get(name);
  if (value) return value;
  throw new Refusal(visible(`the request names ${name}, but does not hold it; pass every imported file`));
}
