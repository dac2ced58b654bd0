import { posix } from "node:path";
import { type Declared, isSupported, type Place, type ProtoFile, refusal } from "./catalog.js";
import { lay } from "./layout.js";
import { claim, RESERVED_TYPES } from "./names.js";
import { quoted } from "./text.js";

/** The path of a file's module, without an extension. */
export function moduleName({ descriptor }: ProtoFile): string {
  return `${descriptor.name.replace(/\.proto$/, "")}.pb`;
}

/** Biome's order of names: signs, numbers by their value, then letters, with each capital before its small letter. */
function compareNames(first: string, second: string): number {
  const keyOf = (name: string) =>
    name.replace(/\d+|\D/g, (part) => {
      if (/\d/.test(part)) return `1${part.padStart(20, "0")}`;
      return /[a-z]/i.test(part) ? `2${part.toLowerCase()}${part}` : `0${"/._-".indexOf(part) + 1 || part}`;
    });
  return keyOf(first) < keyOf(second) ? -1 : 1;
}

/** Biome's order of paths: the furthest first. */
function comparePaths(first: string, second: string): number {
  const distance = (path: string) => path.split("../").length;
  return distance(second) - distance(first) || compareNames(first, second);
}

function statement(names: readonly string[], path: string): string[] {
  const end = ` from ${quoted(path)};`;
  if (names.length === 1 && !names[0].includes(" ")) return [`import { ${names[0]} }${end}`];
  const local = (name: string) => name.replace(/.* as /, "");
  const items = names.toSorted((first, second) => compareNames(local(first), local(second)));
  return lay({ open: "import {", items, close: "}" }, 0, end);
}

/** What one module takes from the library and from other modules. */
export class Imports {
  private readonly library = new Set<string>();
  private readonly types = new Map<Declared<unknown>, string>();
  private readonly taken: Set<string>;

  constructor(
    private readonly file: ProtoFile,
    private readonly extension: string,
  ) {
    this.taken = new Set([...RESERVED_TYPES, ...[...file.messages, ...file.enums].map(({ name }) => name)]);
  }

  /** Notes the use of one of the library's names, and returns it. */
  use(name: string): string {
    this.library.add(name);
    return name;
  }

  /** Returns what this module calls a type that is mentioned at `place`. */
  nameOf(type: Declared<unknown>, place: Place): string {
    if (type.file === this.file) return type.name;
    const { name } = type.file.descriptor;
    if (!isSupported(type.file)) {
      throw refusal(place, `${type.name} is from ${name}, which uses editions; write that file as proto2 or proto3`);
    }
    if (/[#%?]/.test(name)) throw refusal(place, `a module's path cannot hold #, % or ?; rename ${name}`);
    if (!this.types.has(type)) this.types.set(type, claim(this.taken, type.name));
    return this.types.get(type) as string;
  }

  /** The files whose types are used. */
  files(): Set<ProtoFile> {
    return new Set([...this.types.keys()].map(({ file }) => file));
  }

  /** The import statements. */
  lines(): string[] {
    const main = [...this.library].filter((name) => name !== "tag");
    const others = [...this.files()].map((file) => {
      const path = posix.relative(posix.dirname(`/${moduleName(this.file)}`), `/${moduleName(file)}`);
      const types = [...this.types].filter(([type]) => type.file === file);
      const names = types.map(([{ name }, local]) => (name === local ? name : `${name} as ${local}`));
      return { path: (path.startsWith("../") ? path : `./${path}`) + this.extension, names };
    });
    others.sort((first, second) => comparePaths(first.path, second.path));
    return [
      ...(main.length > 0 ? statement(main, "bytecast") : []),
      ...(this.library.has("tag") ? statement(["tag"], "bytecast/protobuf") : []),
      ...others.flatMap(({ names, path }) => statement(names, path)),
    ];
  }
}
