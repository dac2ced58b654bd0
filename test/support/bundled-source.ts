// Vite would load hundreds of source files for each test file, and reach every import through a getter. So the source is
// bundled once, as for publishing but with every file as an entry point, and Node loads that.
import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import type { Plugin } from "vite";
import type { TestProject } from "vitest/node";
import { bundle } from "../../scripts/bundle.js";

/** Vitest leaves whatever is under `node_modules` to Node. */
const FOLDER = resolve("node_modules/.cache/bytecast-tests");

const nameOf = (path: string) => /^((?:src|decorators)\/.*)\.ts$/.exec(path.replaceAll("\\", "/"))?.[1];

async function bundleSource(): Promise<void> {
  const paths = ["src", "decorators"].flatMap((top) =>
    readdirSync(top, { recursive: true, encoding: "utf8" }).map((path) => join(top, path)),
  );
  rmSync(FOLDER, { recursive: true, force: true });
  await bundle(
    "esm",
    FOLDER,
    paths.flatMap((path) => nameOf(path) ?? []),
  );
  const backends = { portable: "./src/compress/backends/portable.js", node: "./src/compress/backends/node.js" };
  writeFileSync(join(FOLDER, "package.json"), JSON.stringify({ type: "module", imports: { "#backend": backends } }));
}

export async function setup(project: TestProject): Promise<void> {
  await bundleSource();
  project.onTestsRerun(bundleSource);
}

/** Leads each import of a source file to the bundle. */
export const fromBundle: Plugin = {
  name: "from-bundle",
  enforce: "pre",
  async resolveId(specifier, importer) {
    const found = await this.resolve(specifier, importer);
    const name = found && nameOf(relative(".", found.id));
    return name ? join(FOLDER, `${name}.js`) : found;
  },
};
