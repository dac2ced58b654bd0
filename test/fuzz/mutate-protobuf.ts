import { edge, join, type Mutator, mutateBytes, readVarint, splice, varint } from "./mutate-bytes.js";
import type { Random } from "./random.js";

interface Field {
  number: number;
  wireType: number;
  start: number;
  /** Where the value starts, after any length. */
  body: number;
  end: number;
}

/** The fields of a message, as far as they make sense. */
function fieldsOf(input: Uint8Array): Field[] {
  const fields: Field[] = [];
  for (let start = 0; start < input.length; ) {
    const tag = readVarint(input, start);
    const wireType = tag.value % 8;
    const next = readVarint(input, tag.end);
    const end = [next.end, tag.end + 8, next.end + next.value, tag.end, tag.end, tag.end + 4][wireType];
    if (!(end <= input.length)) break;
    fields.push({ number: Math.floor(tag.value / 8), wireType, start, body: wireType === 2 ? next.end : tag.end, end });
    start = end;
  }
  return fields;
}

const tag = (number: number, wireType: number, padding = 0) => varint(number * 8 + wireType, padding);
const delimited = (number: number, body: Uint8Array) => join([tag(number, 2), varint(body.length), body]);

function anyField(number: number, random: Random): Uint8Array {
  const wireType = random.pick([0, 0, 0, 1, 2, 2, 2, 3, 4, 5, 6]);
  if (wireType === 2) return delimited(number, random.oneIn(3) ? new Uint8Array() : random.bytes(random.size(16)));
  const body = wireType === 0 ? varint(edge(random, 2)) : random.bytes([0, 8, 0, 0, 0, 4, 0][wireType]);
  return join([tag(number, wireType), body]);
}

/** Changes one field at any depth, and corrects the lengths around it. */
export const mutateProtobuf: Mutator = (input, donor, random) => {
  const fields = fieldsOf(input);
  if (fields.length === 0 || random.oneIn(6)) return mutateBytes(input, donor, random);
  const { number, wireType, start, body, end } = random.pick(fields);
  const [whole, value] = [input.slice(start, end), input.slice(body, end)];
  const replace = (...parts: ArrayLike<number>[]) => splice(input, start, end - start, join(parts));
  if (wireType === 2 && random.oneIn(2)) return replace(delimited(number, mutateProtobuf(value, donor, random)));
  const length = wireType === 2 ? varint(value.length) : [];
  const depth = random.oneIn(100) ? 505 + random.below(15) : random.size(4);
  const other = random.oneIn(2) ? random.pick(fields).number : random.size(random.pick([8, 1004, 2 ** 29 + 1])) - 1;
  return random.pick([
    () => replace(),
    () => replace(...Array(whole.length > 200 ? 2 : 1 + random.size(30)).fill(whole)),
    () => join([replace(), whole]),
    () => join([input, donor]),
    () => replace(tag(other, wireType), length, value),
    () => replace(tag(number, random.below(8)), length, value),
    () => replace(tag(number, wireType, random.size(10)), length, value),
    () => replace(tag(number, 2), varint(value.length, random.size(10)), value),
    () => replace(tag(number, 2), varint(edge(random, value.length)), value),
    () => replace(tag(number, 0), varint(edge(random, 2), random.below(2))),
    () => replace(whole, anyField(number, random)),
    () => replace(anyField(other, random), whole),
    () => replace(delimited(number, value)),
    () => replace(...Array(depth).fill(tag(other, 3)), whole, ...Array(depth).fill(tag(other, 4))),
    () => replace(Array.from({ length: depth }).reduce<Uint8Array>((inner) => delimited(number, inner), whole)),
  ])();
};
