import { readdirSync, readFileSync } from "node:fs";
import { isAbsolute, posix, relative } from "node:path";
import { build, type CodeSplittingGroup, type Plugin, RolldownMagicString } from "rolldown";
import { droppable } from "./droppable.js";
import { CHOSEN_BY_HOST, COMMANDS, EXPORTED } from "./entry-points.js";

// A host takes a millisecond or two to find and load a file, so the source is published as a few. Each entry point is a
// list of exports from files that all of them share, and so a process has one copy of every class and cache.

/** The shared files, and the source that each holds. A file also takes what it imports, unless one above has it. */
const SHARED: Record<string, RegExp> = {
  // Compression and streams need this much, and must not load reflect-metadata.
  base: /^src\/(errors\.ts|options\.ts|bytes\/|codec\/assemble)/,
  // Imports run before the code of the file that has them, and this check must come before reflect-metadata.
  "decorators/host-check": /^decorators\/host-check/,
  // A program of any format takes its decorators from the main entry, and so loads the positional format too.
  core: /^src\/(runtime|schema(?!\/(logical|constrained)\.ts)|codegen|codec|binary)\//,
  // These load reflect-metadata, which a generated module of structs does without.
  decorators: /^(decorators|src\/schema)\//,
  // The rest of XML imports its parser, which no bundler can drop.
  "xml-decorators": /^src\/xml\/plan\/decorators\.ts/,
  // Generated modules need this much of protobuf, which has none of its decorators.
  "protobuf-runtime": /^src\/protobuf\/(plan|runtime)\//,
  // Compression imports the chosen backend, so what the backends import cannot be in its file.
  backend: /^src\/compress\/backends\/backend\.ts/,
  // Arrow needs this much of streams and their options, and must not load a compressor.
  sources: /^src\/(stream\/(source|values|readable)|compress\/options)\.ts/,
};

const folderOf = (path: string) => /^src\/([^/]+)\//.exec(path)?.[1];

/** The folders of `src` that a folder's files import from. */
function foldersUsedBy(folder: string): string[] {
  const files = readdirSync(`src/${folder}`, { recursive: true, encoding: "utf8" }).filter((name) =>
    name.endsWith(".ts"),
  );
  return files.flatMap((name) => {
    const path = posix.join("src", folder, name.replaceAll("\\", "/"));
    const specifiers = readFileSync(path, "utf8").match(/(?<=from ")\.\.\/[^"]*/g) ?? [];
    return specifiers.flatMap((specifier) => folderOf(posix.join(path, "..", specifier)) ?? []);
  });
}

/** The folders that the exported entry points reach, each after all those that it imports. */
function foldersInOrder(): string[] {
  const [seen, ordered] = [new Set<string>(), [] as string[]];
  const visit = (folder: string) => {
    if (seen.has(folder)) return;
    seen.add(folder);
    foldersUsedBy(folder).forEach(visit);
    ordered.push(folder);
  };
  EXPORTED.flatMap((name) => folderOf(name) ?? []).forEach(visit);
  return ordered;
}

function group(name: string, pattern: RegExp): CodeSplittingGroup {
  return { name, test: (id) => pattern.test(relative(".", id).replaceAll("\\", "/")) };
}

/** What is left of each folder is one file. A folder's `backends` are entry points, since the host chooses one. */
const GROUPS = [
  ...Object.entries(SHARED).map(([name, pattern]) => group(name, pattern)),
  ...foldersInOrder().map((folder) => group(folder, new RegExp(`^src/${folder}/(?!backends/)`))),
];

/** Escapes every other character, so that the code survives a page's wrong charset, and takes one byte for each. */
const asciiOnly: Plugin = {
  name: "ascii-only",
  renderChunk(code) {
    const text = new RolldownMagicString(code);
    for (const { 0: run, index } of code.matchAll(/\P{ASCII}+/gu)) {
      const escapes = run.split("").map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
      text.overwrite(index, index + run.length, escapes.join(""));
    }
    return { code: text.toString(), map: text.generateMap({ hires: "boundary" }).toString() };
  },
};

/** Writes the JavaScript of one build, with its source maps. `names` are its entry points. */
export async function bundle(
  format: "esm" | "cjs",
  folder = `dist/${format}`,
  names = [...EXPORTED, ...CHOSEN_BY_HOST, ...(format === "esm" ? COMMANDS : [])],
): Promise<void> {
  const fileName = format === "esm" ? "[name].js" : "[name].cjs";
  await build({
    input: Object.fromEntries(names.map((name) => [name, `${name}.ts`])),
    external: (specifier) => !specifier.startsWith(".") && !isAbsolute(specifier),
    platform: "neutral",
    preserveEntrySignatures: "strict",
    plugins: format === "esm" ? [asciiOnly, droppable] : [asciiOnly],
    // Warnings fail the build, and this one only says that the machine is busy.
    checks: { bundlerTimings: false },
    onLog: (level, log, report) => report(level === "warn" ? "error" : level, log),
    output: {
      format,
      dir: folder,
      entryFileNames: fileName,
      chunkFileNames: fileName,
      codeSplitting: { groups: GROUPS },
      sourcemap: true,
      strict: format === "cjs",
      esModule: true,
      exports: "named",
      minify: false,
      minifyInternalExports: false,
      comments: { jsdoc: false },
    },
  });
}
