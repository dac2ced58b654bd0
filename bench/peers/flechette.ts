import * as arrow from "@uwdata/flechette";
import type { Schema } from "../../src/runtime/model.js";
import { integerName, type Peer, plain, spelledOut, unsupported } from "./peer.js";

/** flechette on a batch: a column for each field at any depth, typed arrays where they serve, and literals for the rows. */
export function flechette(root: Schema, withDictionaries: boolean): Peer {
  if (root.kind !== "array") return unsupported(root);
  const columns: string[] = [];

  function typeOf(given: Schema): string {
    const schema = plain(given);
    if (schema.kind === "integer") return `arrow.${integerName(schema)}()`;
    if (schema.kind === "float") return "arrow.float64()";
    if (schema.kind === "bool") return "arrow.bool()";
    if (schema.kind === "string") return withDictionaries ? "arrow.dictionary(arrow.utf8())" : "arrow.utf8()";
    if (schema.kind === "presence") return typeOf(schema.inner);
    return schema.kind === "array" ? `arrow.list(${typeOf(schema.item)})` : unsupported(schema);
  }

  /** Adds the columns of a value, and returns the expression that makes it again. */
  function split(given: Schema, path: string): string {
    const schema = plain(given);
    if (schema.kind === "object") {
      return `{ ${schema.fields.map(({ name, type }) => `${name}: ${split(type, `${path}.${name}`)}`).join(", ")} }`;
    }
    const element = schema.kind === "integer" ? integerName(schema) : schema.kind === "float" && "float64";
    const list = element ? `${element[0].toUpperCase()}${element.slice(1)}Array` : "Array";
    const name = `column${columns.length}`;
    columns.push(`const ${name} = new ${list}(rows.length);
      for (let index = 0; index < rows.length; index++) ${name}[index] = rows[index]${path};
      table.${name} = arrow.columnFromArray(${name}${element ? "" : `, ${typeOf(schema)}`});`);
    return `${name}[index]`;
  }

  const row = split(root.item, "");
  return spelledOut(
    { arrow },
    `return {
      encode(rows) {
        const table = {};
        ${columns.join("\n")}
        return arrow.tableToIPC(arrow.tableFromColumns(table));
      },
      decode(bytes) {
        const table = arrow.tableFromIPC(bytes);
        const [${columns.map((_, index) => `column${index}`)}] = table.children.map((column) => column.toArray());
        const rows = new Array(table.numRows);
        for (let index = 0; index < rows.length; index++) rows[index] = ${row};
        return rows;
      },
    };`,
  );
}
