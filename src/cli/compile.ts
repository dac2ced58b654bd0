import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, relative, resolve, sep } from "node:path";
import { type Command, type Given, UsageError } from "./command.js";
import { FORMATS, generateDeclarations, generateModule, type Request } from "./generate.js";
import { loadTypes } from "./modules.js";

/** How a module at `output` imports the one at `path`. TypeScript names a module by the file that it becomes. */
function specifierOf(path: string, output: string): string {
  const steps = relative(dirname(output), path)
    .replaceAll(sep, "/")
    .replace(/\.([cm]?)tsx?$/, ".$1js");
  return steps.startsWith("../") ? steps : `./${steps}`;
}

function parseOptions(text: Given[string]): unknown {
  try {
    return typeof text === "string" ? JSON.parse(text) : undefined;
  } catch {
    throw new UsageError(`--options expects JSON, such as '{"maxItems":1000}'`);
  }
}

async function chosenTypes(path: string, only: Given[string]): Promise<Request["types"]> {
  const types = await loadTypes(path);
  if (typeof only !== "string") return types;
  const names = only.split(",");
  const unknown = names.find((name) => !types.has(name));
  if (unknown !== undefined)
    throw new Error(`${path} exports no type "${unknown}"; it has ${[...types.keys()].join(", ")}`);
  return new Map([...types].filter(([name]) => names.includes(name)));
}

/** What a file holds, with the line ends that we write, which Git may have changed. */
function contentsOf(path: string): string | undefined {
  return existsSync(path) ? readFileSync(path, "utf8").replaceAll("\r\n", "\n") : undefined;
}

/** Writes the codecs of a module's types as a module. */
export const compile: Command = {
  summary: "Write the exported types' codecs as a module that needs no new Function",
  operands: ["MODULE"],
  options: {
    output: { short: "o", value: "FILE", help: "A .js or .mjs file, which gets declarations beside it, or a .ts file" },
    format: { value: "NAME", help: "positional, which is the default, or protobuf" },
    only: { value: "A,B", help: "Compile these exports alone" },
    options: { value: "JSON", help: "The options of every codec" },
    check: { help: "Write nothing, and fail if the file is stale" },
  },

  async run([path], { output, format = "positional", only, options, check }) {
    if (typeof output !== "string" || !/(?<!\.d)\.m?[jt]s$/.test(output)) {
      throw new UsageError("compile expects -o and a file that ends in .js, .mjs, .ts or .mts");
    }
    if (!Object.hasOwn(FORMATS, String(format))) throw new UsageError("--format expects positional or protobuf");
    const stem = (file: string) => resolve(file).replace(/\.[cm]?[jt]sx?$/, "");
    if (stem(output) === stem(path))
      throw new UsageError("the output would take the place of the module; give it another name");
    const request: Request = {
      options: parseOptions(options),
      types: await chosenTypes(path, only),
      specifier: specifierOf(path, output),
      format: format as Request["format"],
    };
    const isTypeScript = output.endsWith("ts");
    const files = new Map([[output, generateModule(request, isTypeScript)]]);
    if (!isTypeScript) files.set(output.replace(/\.(m?)js$/, ".d.$1ts"), generateDeclarations(request));

    const changed = [...files].filter(([file, text]) => contentsOf(file) !== text);
    for (const [file, text] of changed) {
      if (check) throw new Error(`${file} is stale; run the same command without --check`);
      const old = contentsOf(file);
      if (old && !old.startsWith(text.slice(0, text.indexOf("."))))
        throw new Error(`${file} was not generated, so it is left as it is; name another file`);
    }
    for (const [file, text] of changed) {
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, text);
    }
  },
};
