import type { Infer, Plain, Type } from "../../decorators/typing.js";
import { cachedCodecs } from "../codegen/cache.js";
import { entryPoints } from "../codegen/entry.js";
import { compileRoutines } from "../codegen/program.js";
import { BOOLEAN } from "../schema/options.js";
import { compileRead } from "./compile/read.js";
import { compileWrite } from "./compile/write.js";
import { assembleDocuments, type Documents, type RootRoutines } from "./document.js";
import { interpretRead } from "./interpret-read.js";
import { interpretWrite } from "./interpret-write.js";
import type { XmlOptions } from "./options.js";
import { planOf } from "./plan.js";

export {
  type XmlElementOptions,
  type XmlRootOptions,
  xmlArrayItem,
  xmlAttribute,
  xmlElement,
  xmlRoot,
  xmlText,
} from "./decorators.js";
export type { XmlOptions } from "./options.js";

const documentsOf = cachedCodecs<XmlOptions, Documents>({
  rules: { indent: BOOLEAN, strict: BOOLEAN },
  defaults: { indent: true, strict: false },
  check: planOf,
  compile(schema, settings) {
    const routines = compileRoutines<RootRoutines>(
      (program) => compileWrite(program, schema, settings),
      (program) => compileRead(program, schema, settings),
    );
    return assembleDocuments(schema, settings, routines);
  },
  interpret(schema, settings) {
    const { root } = planOf(schema);
    return assembleDocuments(schema, settings, {
      write: (value, indent) => interpretWrite(root, settings.maxDepth, value, indent),
      read: (element) => interpretRead(root, settings, element),
      source: "",
    });
  },
});

const entry = entryPoints<XmlOptions>((type, options) => documentsOf(type, options).codec);

/** Returns the XML codec of a type, which is built on the first call with these options and then cached. */
export const codec = entry.codec;

/** Writes a document in UTF-8, from an instance of a decorated class, or from any value when its type comes first. */
export const serialize = entry.serialize;

/** Reads a document from bytes, in the encoding that its byte-order mark or its declaration gives. */
export const deserialize = entry.deserialize;

/** Writes a document as a string. */
export function toXml<T extends Type>(
  type: T,
  value: NoInfer<Infer<T> | Plain<Infer<T>>>,
  options?: XmlOptions,
): string {
  return documentsOf(type, options).toText(value);
}

/** Reads a document from a string. An error's `offset` is then an index in that string. */
export function fromXml<T extends Type>(type: T, text: string, options?: XmlOptions): Infer<T> {
  return documentsOf(type, options).fromText(text) as Infer<T>;
}
