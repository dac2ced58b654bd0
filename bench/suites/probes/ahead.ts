import type { Codec } from "bytecast";
import { contender, race } from "../../timing/race.js";
import { Dog } from "./dog.js";

const dogOf = (id: number, puppies: Dog[] = []) =>
  Object.assign(new Dog(), { id, name: `Dog ${id}`, weight: id % 3 === 0 ? null : id / 4, puppies });

/** How many times as fast as the second codec the first one encodes, and decodes. */
export function compare(...codecs: Codec<Dog>[]): number[] {
  const litters = Array.from({ length: 200 }, (_, id) =>
    dogOf(
      id,
      Array.from({ length: id % 20 }, (_, puppy) => dogOf(id * 20 + puppy)),
    ),
  );
  const time = race(
    codecs.flatMap(({ serialize, deserialize }, index) => [
      contender(`encode ${index}`, litters, serialize),
      contender(`decode ${index}`, litters.map(serialize), deserialize),
    ]),
    { rounds: 21, turn: 40 },
  );
  return ["encode", "decode"].map((job) => time[`${job} 1`] / time[`${job} 0`]);
}
