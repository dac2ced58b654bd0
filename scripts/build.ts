import { execFileSync } from "node:child_process";
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

const compiler = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin/tsc");

function tsc(project: string): void {
  execFileSync(process.execPath, [compiler, "--project", project], { stdio: "inherit" });
}

function filesIn(folder: string): string[] {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" });
  return names.filter((name) => /\.(js|d\.ts)$/.test(name)).map((name) => join(folder, name));
}

/** Gives a file of the CommonJS build, and those that it names, the extension that says so. */
function markAsCommonJs(path: string): void {
  const text = readFileSync(path, "utf8").replace(/(?<=(?:require\(|import\(|from |import )"\.[^"]*)\.js"/g, '.cjs"');
  writeFileSync(path.replace(/\.([jt]s)$/, ".c$1"), text);
  rmSync(path);
}

/** Says the same in words that TypeScript 5.4 knows, and that hold between two copies of the package. */
function portable(declarations: string): string {
  // Typed arrays have been generic since 5.7. This is the same type there, and a plain Uint8Array before.
  const text = declarations.replaceAll("Uint8Array<ArrayBuffer>", 'ReturnType<Uint8Array["slice"]>');
  // A private member would make one copy's ByteWriter a different type from another's.
  return text.replace(/^ +private (?!constructor).*\n/gm, "");
}

/** Tells bundlers that making a decorator does nothing else, so that they drop those which a program does not use. */
function markAsPure(path: string): void {
  writeFileSync(path, readFileSync(path, "utf8").replace(/^export const \w+ = (?=[\w.]+\()/gm, "$&/* @__PURE__ */ "));
}

rmSync("dist", { recursive: true, force: true });
tsc("tsconfig.build.json");
tsc("tsconfig.cjs.json");
// Only generated modules import this entry, and they are not type-checked.
for (const kind of ["esm", "cjs"]) writeFileSync(`dist/${kind}/src/generated/index.d.ts`, "export {};\n");
// The plug-in is a program that nothing imports, so it needs one build and no declarations.
rmSync("dist/cjs/src/protoc-plugin", { recursive: true });
for (const path of filesIn("dist/esm/src/protoc-plugin")) if (path.endsWith(".d.ts")) rmSync(path);
chmodSync("dist/esm/src/protoc-plugin/main.js", 0o755);
for (const path of filesIn("dist")) {
  if (path.endsWith(".d.ts")) writeFileSync(path, portable(readFileSync(path, "utf8")));
}
for (const path of filesIn("dist/esm/decorators")) if (path.endsWith(".js")) markAsPure(path);
for (const path of filesIn("dist/cjs")) markAsCommonJs(path);
chmodSync("dist/esm/src/cli/main.js", 0o755);
