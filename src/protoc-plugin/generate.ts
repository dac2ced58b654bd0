import type { Infer } from "../../decorators/index.js";
import { Catalog, Refusal } from "./catalog.js";
import type { Request, Response } from "./descriptors.js";
import { Imports, moduleName } from "./imports.js";
import { printModule } from "./module.js";
import { quoted } from "./text.js";

/** `CodeGeneratorResponse.FEATURE_PROTO3_OPTIONAL`. */
const PROTO3_OPTIONAL = 1;

const EXTENSIONS = new Map([
  ["import_extension=js", ".js"],
  ["import_extension=ts", ".ts"],
  ["import_extension=none", ""],
]);

/** Reads the options, of which there is one: how the modules end each other's names. */
function importExtension(parameter: string): string {
  const endings = (parameter ? parameter.split(",") : []).map((option) => {
    const ending = EXTENSIONS.get(option.trim());
    if (ending !== undefined) return ending;
    throw new Refusal(`unknown option ${quoted(option)}; use ${[...EXTENSIONS.keys()].join(" or ")}`);
  });
  return endings.at(-1) ?? ".js";
}

function modulesOf({ wanted, parameter, files }: Infer<typeof Request>): Infer<typeof Response>["files"] {
  const extension = importExtension(parameter);
  const catalog = new Catalog(files);
  const pending = new Set(wanted.map((name) => catalog.file(name)));
  const modules = [];
  for (const file of pending) {
    const imports = new Imports(file, extension);
    modules.push({ name: `${moduleName(file)}.ts`, content: printModule(file, catalog, imports) });
    // Google's own files come with the compiler, so nobody lists them. No package has their classes either.
    for (const used of imports.files()) if (used.descriptor.name.startsWith("google/protobuf/")) pending.add(used);
  }
  return modules;
}

/** Answers a request with a module for each of its files, or with the reason why not. */
export function generate(request: Infer<typeof Request>): Infer<typeof Response> {
  try {
    return { error: "", features: PROTO3_OPTIONAL, files: modulesOf(request) };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { error: error.message, features: PROTO3_OPTIONAL, files: [] };
  }
}
