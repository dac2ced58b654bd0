import { array, type Codec, type JsonValue, literal, string, struct, u64, union } from "bytecast";
import { codec, deserialize, fromJson, fromPlain, type JsonOptions, serialize, toJson, toPlain } from "bytecast/json";

class Dog {
  @u64 id = 1n;
  bark(): void {}
}

const Message = union([struct({ type: literal("move"), to: u64 }), struct({ type: literal("chat"), text: string })]);
const options: JsonOptions = { indent: 4, strict: true, maxDepth: 8, maxItems: 100 };
declare const parsed: unknown;

export const text: string = toJson(Dog, { id: 1n }, { indent: true });
export const plain: JsonValue = toPlain(array(Dog), [new Dog()]);
export const dogs: Dog[] = [
  fromJson(Dog, text, options),
  fromPlain(Dog, parsed),
  deserialize(Dog, serialize(new Dog())),
];
export const dogCodec: Codec<Dog> = codec(Dog, options);
const message = fromJson(Message, text);
export const said: string = message.type === "chat" ? message.text : String(message.to);

toJson(Dog, { id: 1 }); // refused
toPlain(Message, { type: "jump" }); // refused
fromJson(Dog, new Uint8Array()); // refused
fromJson(Message, text).text; // refused
fromPlain(Dog, parsed).name; // refused
codec(Dog, { engine: "compiled" }); // refused
toJson(Dog, new Dog(), { indent: "\t" }); // refused
