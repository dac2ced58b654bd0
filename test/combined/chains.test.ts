import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as b from "bytecast";
import * as protobuf from "bytecast/protobuf";
import * as xml from "bytecast/xml";
import { afterAll, expect, test } from "vitest";
import { Random } from "../fuzz/random.js";
import { ENGINES } from "../support/expectations.js";
import { IS_FULL_RUN, runsOf } from "../support/runs.js";
import { Built, isComposite, partsOf, visible } from "./build.js";
import { copyModel } from "./changes.js";
import { drawFacts } from "./facts.js";
import { addLayouts, LAYOUTS, ORIGINS, REFUSED, refusedIn } from "./layouts.js";
import { drawModel } from "./models.js";
import { IN_PLACE, type Link, STEPS } from "./steps.js";

// A type with several features at once passes its value along a random chain of consumers. A new feature belongs in
// `models.ts` and `build.ts`, or in `layouts.ts`, and a new consumer in `steps.ts`. `EFFORT=30` runs more, and
// `FIRST_CHAIN` picks the seed.

const CHAINS = runsOf(150);
const FIRST_CHAIN = Number(process.env.FIRST_CHAIN ?? 1);
const STEPS_IN_A_CHAIN = 8;

const folder = mkdtempSync(join(tmpdir(), "bytecast-chains-"));
afterAll(() => {
  b.configure({ engine: "auto" });
  rmSync(folder, { recursive: true });
});

function objectsIn(value) {
  if (!isComposite(value)) return [];
  return [...("uid" in value ? [value] : []), ...partsOf(value).flatMap(([, part]) => objectsIn(part))];
}

/** Counts the objects that still carry a secret. Each secret is the uid of the record that it arrived with. */
function checkSecrets({ built, value }: Link): number {
  const wider = new Built(built.model, "wider").type;
  const carriers = [protobuf, xml]
    .flatMap((format) => objectsIn(format.deserialize(wider, format.serialize(built.type, value))))
    .filter(({ secret }) => secret !== undefined);
  expect(carriers.map(({ secret }) => secret)).toEqual(carriers.map(({ uid }) => uid));
  return carriers.length;
}

/** Layouts are drawn to meet every consumer, so their chains favour none for having many steps. */
function drawStep(random: Random, hasLayouts: boolean): string {
  if (random.oneIn(hasLayouts ? 4 : 2)) return random.pick(IN_PLACE);
  const consumer = random.pick(Object.keys(REFUSED));
  return random.pick(Object.keys(STEPS).filter((name) => !hasLayouts || STEPS[name].consumer === consumer));
}

/** Every way in which a consumer must have met a layout, after a full run. */
function meetings(): string[] {
  const all = Object.entries(REFUSED).flatMap(([consumer, refused]) => {
    // A consumer that refuses every use of a context meets none of its parts.
    const layouts = consumer === "patch" ? [...refused, "width"] : LAYOUTS;
    return layouts.map((layout) => `${consumer} ${refused.includes(layout) ? "refuses" : "carries"} ${layout}`);
  });
  return [...all, ...ORIGINS.map((origin) => `keepGaps carries ${origin}`)];
}

test("a value is right after every step of a random chain", { timeout: 1000 * CHAINS }, async () => {
  const taken = new Set<string>();
  const met = new Set<string>();
  let secretsAfterPatches = 0;
  for (let seed = FIRST_CHAIN; seed < FIRST_CHAIN + CHAINS; seed++) {
    const random = new Random(seed);
    const model = copyModel(drawModel(random));
    // Many consumers refuse some layouts, so half of the types have none.
    const hasLayouts = seed % 2 === 0;
    if (hasLayouts) addLayouts(random, model);
    const built = new Built(model);
    const facts = drawFacts(random, built.model);
    let link: Link = { built, facts, value: built.make(facts) };
    const trail: string[] = [];
    let hasSecrets = false;
    try {
      while (trail.length < STEPS_IN_A_CHAIN) {
        const [name, engine] = [drawStep(random, hasLayouts), random.pick(ENGINES)];
        trail.push(`${name} (${engine})`);
        b.configure({ engine });
        const { consumer, take } = STEPS[name];
        const refused = refusedIn(link.built.model, consumer);
        if (refused.length > 0) {
          await expect(async () => take(link, { random, folder })).rejects.toThrow(b.SchemaError);
          for (const layout of refused) met.add(`${consumer} refuses ${layout}`);
          continue;
        }
        const next = await take(link, { random, folder });
        if (!next) continue;
        link = next;
        taken.add(name);
        expect(visible(link.value)).toStrictEqual(visible(link.built.make(link.facts)));
        const carrier = name.startsWith("kept gaps") ? "keepGaps" : consumer;
        if (name !== "freeze") for (const layout of link.built.layouts) met.add(`${carrier} carries ${layout}`);
        hasSecrets ||= name.startsWith("unknown");
        if (!IN_PLACE.includes(name) || !hasSecrets) continue;
        b.configure({ engine: "interpreted" });
        const secrets = checkSecrets(link);
        if (name.startsWith("unknown")) expect(secrets).toBeGreaterThan(0);
        if (name === "patch") secretsAfterPatches += secrets;
      }
    } catch (error) {
      error.message = `chain ${seed}, after ${trail.join(", ")}: ${error.message}`;
      throw error;
    }
  }
  if (IS_FULL_RUN) expect([...taken].sort()).toEqual(Object.keys(STEPS).sort());
  if (IS_FULL_RUN) expect(meetings().filter((meeting) => !met.has(meeting))).toEqual([]);
  if (IS_FULL_RUN) expect(secretsAfterPatches).toBeGreaterThan(0);
});
