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
  // Each job has its own race, or whichever decoder follows an encoder would pay for freeing its results.
  const jobs = [
    codecs.map(({ serialize }, index) => contender(`${index}`, litters, serialize)),
    codecs.map(({ serialize, deserialize }, index) => contender(`${index}`, litters.map(serialize), deserialize)),
  ];
  return jobs.map((contenders) => race(contenders, { rounds: 41, turn: 20 })).map((time) => time[1] / time[0]);
}
