import type { Type } from "../../decorators/typing.js";
import { compileRead } from "../binary/compile/read.js";
import type { BinarySettings } from "../binary/runtime/options.js";
import { type Code, js, list } from "../codegen/code.js";
import { ValuePrinter } from "../codegen/values.js";
import { SchemaError } from "../errors.js";
import { clashAmong } from "../evolve/headers.js";
import { resolveVersions } from "../evolve/pairings.js";
import type { Resolved } from "../evolve/resolution.js";
import { currentVersion, type Version } from "../evolve/version.js";
import { versionsOf } from "../evolve/versioned.js";
import { classNames, interpretedBody, resolvedBody, versionedOf } from "../extras/versioned.js";
import { rootName } from "../runtime/paths.js";
import type { Draft, Planned } from "./generate.js";

const RULES = { skipUnknown: false, mayRecast: true, isPrinted: true };

/** Says whether a module can do without the resolver. It cannot where today's functions must be given stored structs. */
function isPrintable({ sources }: Draft, { schema, resolution }: Resolved): boolean {
  if (resolution.hasSupplied) return false;
  try {
    new ValuePrinter(sources, () => js`trial`).print(new Map([[js`trial`, schema]]));
    return true;
  } catch (error) {
    if (error instanceof TypeError) return false;
    throw error;
  }
}

/** Evaluates to the `body` of a version, and gives nothing if today's code reads it. */
function bodyOf(draft: Draft, { name }: Planned, old: Version, today: Version): Code | undefined {
  const { program, sources } = draft;
  const settings = draft.settings as BinarySettings;
  const resolved = resolveVersions(old, today, RULES);
  if (!resolved) return undefined;
  const { schema, obstacle, resolution } = resolved;
  if (obstacle) {
    const reason = `the version ${old.fingerprint} in the snapshots cannot be read: ${obstacle.message}`;
    throw new SchemaError("schema", reason, { path: obstacle.path });
  }
  if (!isPrintable(draft, resolved)) {
    const given = js`${old.text}, () => ${sources.typeOf(name)}, ${program.bind(settings, "options")}`;
    return js`/* @__PURE__ */ ${program.use({ interpretedBody })}(${given})`;
  }
  const read = program.apart(() => compileRead(program, schema, { ...settings, endian: "little" }));
  const facts = { root: rootName("from" in schema ? schema.inner : schema), maxItems: settings.maxItems, pool: false };
  return js`/* @__PURE__ */ ${program.use({ resolvedBody })}(${read}, ${program.bind(facts, "facts")}, ${resolution.finish})`;
}

/** Declares the readers of a type's snapshots, and returns the call that makes its versioned codec. */
export function printVersioned(draft: Draft, subject: Planned, routines: Code, facts: Code): Code {
  const known = draft.request.snapshots?.get(subject.name) ?? [];
  const { own, versions: earlier } = versionsOf(subject.type as Type, known, draft.settings as BinarySettings);
  const today = currentVersion(own);
  const versions = [...earlier.filter(({ text }) => text !== today.text), today];
  const rows = versions.map((version) => {
    const { fingerprint, text } = version;
    const alike = versions.filter((each) => each.fingerprint === fingerprint);
    const clash = clashAmong(alike);
    if (clash) throw new SchemaError("schema", clash.reason, { path: clash.path });
    const hasNames = [today, ...alike].some(({ labels }) => labels !== "");
    const body = bodyOf(draft, subject, version, today);
    const names = hasNames && js`names: ${classNames(text)}`;
    return js`{ ${list(js`fingerprint: ${fingerprint}`, names, body && js`body: ${body}`)} },`;
  });
  return js`${draft.program.use({ versionedOf })}(${routines}, ${facts}, [
    ${rows}
  ])`;
}
