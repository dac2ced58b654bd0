// A game's tick: change some entities, encode that, and apply it on a client.
import { Decoder, Encoder, schema, t } from "@colyseus/schema";
import { array, bool, deserialize, f64, serialize, string, struct, u8, u16, u32 } from "bytecast";
import { apply, diff } from "bytecast/patch";
import { parsed } from "../data/workloads.js";
import { contender, race } from "../timing/race.js";
import { duration, printTable, times } from "../timing/table.js";

const World = struct({
  entities: array(struct({ id: u32, name: string, x: f64, y: f64, health: u16, team: u8, alive: bool })),
});

const TrackedEntity = schema(
  {
    id: t.uint32(),
    name: t.string(),
    x: t.float64(),
    y: t.float64(),
    health: t.uint16(),
    team: t.uint8(),
    alive: t.boolean(),
  },
  "Entity",
);
const TrackedWorld = schema({ entities: t.array(TrackedEntity) }, "World");
Encoder.BUFFER_SIZE = 1 << 20;

function entitiesOf(count: number) {
  return parsed(
    Array.from({ length: count }, (_, id) => ({
      id,
      name: `unit${id}`,
      x: id * 1.37 + 0.1,
      y: id * 2.11 + 0.1,
      health: 100 - (id % 7),
      team: id % 4,
      alive: id % 9 > 0,
    })),
  );
}

/** The places of the entities that move in each of 16 ticks, spread over the world. */
function movesOf(count: number, changed: number): number[][] {
  return Array.from({ length: 16 }, (_, tick) =>
    Array.from({ length: changed }, (_, index) => (Math.floor((index * count) / changed) + tick * 617) % count),
  );
}

function ours(count: number) {
  const world = { entities: entitiesOf(count) };
  const [sent, client] = [0, 1].map(() => deserialize(World, serialize(World, world)));
  const tick = (places: number[]) => {
    for (const place of places) {
      const entity = world.entities[place];
      entity.x += 0.25;
      entity.y -= 0.125;
    }
    const patch = diff(World, sent, world);
    apply(World, sent, patch);
    apply(World, client, patch);
    return patch.length;
  };
  return { tick, isInStep: () => JSON.stringify(client) === JSON.stringify(world) };
}

function theirs(count: number) {
  const [world, client] = [new TrackedWorld(), new TrackedWorld()];
  // Its own list is a Proxy, so the entities are reached through a plain one.
  const entities = entitiesOf(count).map((fields) => new TrackedEntity(fields));
  for (const entity of entities) world.entities.push(entity);
  const [encoder, decoder] = [new Encoder(world), new Decoder(client)];
  decoder.decode(encoder.encodeAll());
  encoder.discardChanges();
  const tick = (places: number[]) => {
    for (const place of places) {
      const entity = entities[place];
      entity.x += 0.25;
      entity.y -= 0.125;
    }
    const patch = encoder.encode();
    encoder.discardChanges();
    decoder.decode(patch);
    return patch.length;
  };
  return { tick, isInStep: () => JSON.stringify(client) === JSON.stringify(world) };
}

const CASES = [
  [256, 1],
  [256, 26],
  [256, 64],
  [256, 256],
  [10_000, 1],
  [10_000, 1000],
];

const rows = CASES.map(([count, changed]) => {
  const moves = movesOf(count, changed);
  const sides = Object.entries({ bytecast: ours(count), colyseus: theirs(count) });
  const sizes = sides.map(([, { tick }]) => String(Math.max(...moves.map(tick))));
  const time = race(sides.map(([name, { tick }]) => contender(name, moves, tick)));
  for (const [name, { isInStep }] of sides) if (!isInStep()) throw new Error(`${name}'s client is out of step`);
  return [
    `${changed} of ${count}`,
    ...sizes,
    duration(time.bytecast),
    duration(time.colyseus),
    times(time.colyseus / time.bytecast),
  ];
});
printTable(["Entities changed", "bytes", "Colyseus's", "tick", "Colyseus's", "over ours"], rows);
