import { cpSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildSync } from "esbuild";
import type { TestProject } from "vitest/node";
import { ROOT } from "../support/tsc.js";
import { HOSTS, run } from "./tools.js";

/** Packs the checkout, and installs the tarball in a new project outside it. */
export default async function install({ provide }: TestProject) {
  const project = realpathSync(mkdtempSync(join(tmpdir(), "bytecast-hosts-")));
  const packed = await run(ROOT, "npm", "pack", "--silent", "--pack-destination", project);
  const tarball = join(project, packed.trim().split("\n").at(-1));
  writeFileSync(join(project, "package.json"), '{ "private": true, "type": "module" }');
  await run(project, "npm", "install", "--prefer-offline", tarball);
  cpSync(join(HOSTS, "project"), project, { recursive: true });

  // The survey draws on the random types of the main tests. All that it leaves to the runtime to find is bytecast.
  buildSync({
    entryPoints: [join(HOSTS, "project/survey/index.ts")],
    outfile: join(project, "survey.js"),
    bundle: true,
    format: "esm",
    target: "es2022",
    external: ["bytecast"],
  });

  provide("project", project);
  provide("tarball", tarball);
  return () => rmSync(project, { recursive: true });
}
