// The messages of a small game:  npx tsx examples/game/messages.ts
import { realpathSync } from "node:fs";
import { fileURLToPath } from "node:url";
import {
  array,
  asNumber,
  deserialize,
  type Infer,
  i16,
  json,
  literal,
  nullable,
  scaled,
  serializable,
  serialize,
  string,
  struct,
  u8,
  u16,
  union,
  uuid,
  varu64,
} from "bytecast";

/** Centimetres in two bytes, held as metres. */
const metres = scaled(i16, { step: 0.01 });

/** Entities point at each other, so each is sent once in a message. */
@serializable({ shared: true })
export class Entity {
  @u16 id = 0;
  @metres x = 0;
  @metres y = 0;
  @u8 health = 100;
  @nullable(() => Entity) target: Entity | null = null;
}

export const Message = union({
  1: struct({ type: literal("join"), player: uuid, settings: json }),
  2: struct({ type: literal("move"), x: metres, y: metres }),
  3: struct({ type: literal("chat"), text: string }),
  4: struct({ type: literal("world"), tick: asNumber(varu64), entities: array(Entity) }),
});

/** The switch narrows each message to its own fields. */
export function summarize(message: Infer<typeof Message>): string {
  switch (message.type) {
    case "join":
      return `${message.player} joins with ${JSON.stringify(message.settings)}`;
    case "move":
      return `moves to ${message.x}, ${message.y}`;
    case "chat":
      return `says ${JSON.stringify(message.text)}`;
    case "world":
      return `at tick ${message.tick}, ${message.entities.map(({ id, target }) => `${id} hunts ${target?.id}`).join(" and ")}`;
  }
}

if (process.argv[1] && realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  const [cat, mouse] = [1, 2].map((id) => Object.assign(new Entity(), { id }));
  [cat.target, mouse.target] = [mouse, cat];
  const messages: Infer<typeof Message>[] = [
    { type: "join", player: crypto.randomUUID(), settings: { color: "red" } },
    { type: "move", x: 0.1 + 0.2, y: -12.5 },
    { type: "chat", text: "hello" },
    { type: "world", tick: 9000, entities: [cat, mouse] },
  ];
  for (const message of messages) {
    const bytes = serialize(Message, message);
    console.log(`${bytes.length} bytes: ${summarize(deserialize(Message, bytes))}`);
  }
}
