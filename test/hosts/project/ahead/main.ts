import { DogCodec } from "./codecs.js";
import { Dog } from "./messages.js";

const bytes = DogCodec.serialize(new Dog());
const dog: Dog = DogCodec.deserialize(bytes);
let refusal = "";
try {
  // @ts-expect-error The codec knows its type.
  DogCodec.serialize({ ...dog, name: 5 });
} catch (error) {
  refusal = (error as Error).message;
}
console.log(JSON.stringify([bytes.length, dog instanceof Dog, dog.name, refusal]));
