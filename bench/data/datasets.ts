import { readFileSync } from "node:fs";

/** Reads a JSON file of the `vega-datasets` package, which exports only its loader. */
export function dataset<Shape>(name: string): Shape {
  return JSON.parse(readFileSync(new URL(`../data/${name}.json`, import.meta.resolve("vega-datasets")), "utf8"));
}
