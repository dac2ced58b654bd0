import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import { ROOT } from "../support/tsc.js";

export const PLUGIN = join(ROOT, "dist/esm/src/protoc-plugin/main.js");

/** A user's folder, with the built package installed in it. */
export class Project {
  readonly folder = mkdtempSync(join(tmpdir(), "bytecast-plugin-"));

  constructor(files = {}) {
    for (const name of ["node_modules", "generated"]) mkdirSync(this.path(name));
    symlinkSync(ROOT, this.path("node_modules/bytecast"), "junction");
    this.write({ "package.json": '{ "type": "module" }', ...files });
  }

  path(name) {
    return join(this.folder, name);
  }

  write(files) {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      writeFileSync(this.path(name), text);
    }
  }

  /** Runs a command of one of our own packages here. */
  run(script, options, input?) {
    const command = [join(ROOT, "node_modules", script), ...options];
    const { status, stdout, stderr } = spawnSync(process.execPath, command, { cwd: this.folder, input });
    return { status, stdout, errors: String(stderr) };
  }

  protoc(options, input?) {
    const paths = [".", join(ROOT, "test/protoc-plugin/protos")].map((path) => `--proto_path=${path}`);
    return this.run("protoc/protoc.cjs", [...paths, ...options], input);
  }

  generate(...options) {
    return this.protoc([`--plugin=protoc-gen-bytecast=${PLUGIN}`, "--bytecast_out=generated", ...options]);
  }

  /** Loads generated modules, under the keys given. */
  load(modules) {
    const lines = Object.entries(modules).map(([key, name]) => `export * as ${key} from "./generated/${name}.pb.js";`);
    const stdin = { contents: lines.join("\n"), resolveDir: this.folder };
    buildSync({ stdin, bundle: true, format: "esm", packages: "external", outfile: this.path("bundle.mjs") });
    return import(pathToFileURL(this.path("bundle.mjs")).href);
  }

  remove() {
    rmSync(this.folder, { recursive: true });
  }
}
