import { array, defaultValue, nullable, renamedFrom, serializable, string, u8, u8Enum, u16, u32 } from "bytecast";

/** The class that wrote the files in test/golden/evolve. */
export class OldPlayer {
  @u8 hp;
  @u8 mana;
  @u16 gold;
  @u8Enum(["user", "admin"]) role;
  @array(string) items;
}

@serializable({ removed: ["mana"] })
export class Player {
  @u32 gold;
  @renamedFrom("hp") @u16 health;
  @defaultValue(1) @u8 level;
  @nullable @string guild;
  @u8Enum(["admin", "guest", "user"]) role;
  @array(string) items;
}

export const oldPlayer = { hp: 100, mana: 30, gold: 500, role: "user", items: ["axe"] };
export const player = Object.assign(new Player(), {
  gold: 500,
  health: 100,
  level: 1,
  guild: null,
  role: "user",
  items: ["axe"],
});
