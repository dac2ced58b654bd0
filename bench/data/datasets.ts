import { readFileSync } from "node:fs";

/** Finds a file of the `vega-datasets` package, which exports only its loader. */
export function datasetUrl(file: string): URL {
  return new URL(`../data/${file}`, import.meta.resolve("vega-datasets"));
}

/** Reads one of its JSON files. */
export function dataset<Shape>(name: string): Shape {
  return JSON.parse(readFileSync(datasetUrl(`${name}.json`), "utf8"));
}
