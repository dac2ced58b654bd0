// The state that the server and the page share.
import { array, i16, scaled, string, u8, u32, varu32 } from "bytecast";

/** The side of the square field, in metres. */
export const SIDE = 100;

/** Centimetres in two bytes, held as metres. */
const metres = scaled(i16, { step: 0.01 });

export class Unit {
  @u32 id = 0;
  @string name = "";
  @u8 team = 0;
  @u8 health = 100;
  @metres x = 0;
  @metres y = 0;
}

export class World {
  @varu32 tick = 0;
  @array(Unit) units: Unit[] = [];
}
