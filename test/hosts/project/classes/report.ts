import * as positional from "bytecast";
import { fingerprint } from "bytecast/evolve";
import * as json from "bytecast/json";
import { apply, diff } from "bytecast/patch";
import * as protobuf from "bytecast/protobuf";
import * as xml from "bytecast/xml";
import { Customer } from "./customer.js";
import { Card, Cash, Line, Order, Status } from "./order.js";

const hex = (bytes: Uint8Array) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");

const line = (count: number, ...parts: Line[]) => Object.assign(new Line(), { count, parts });

const first = Object.assign(new Order(), {
  id: 1,
  status: Status.Open,
  weight: null,
  line: line(1),
  payment: Object.assign(new Cash(), { coins: 3 }),
});

export const order: Order = Object.assign(new Order(), {
  id: 258,
  status: Status.Paid,
  weight: 1.5,
  cents: -2n,
  customer: Object.assign(new Customer(), { id: 9, name: "Zoë", earlier: [first] }),
  line: line(2, line(4)),
  payment: Object.assign(new Card(), { digits: "42" }),
});

function pathOfFault(options: positional.CodecOptions): unknown {
  try {
    return positional.serialize(line(1, line(256)), options);
  } catch (error) {
    return error instanceof positional.EncodeError && error.path;
  }
}

/** Sends the order through each format and back, and says what the copy is made of. */
export function report(options: { engine?: positional.Engine }) {
  const codecs = [
    positional.codec(Order, options),
    protobuf.codec(Order, options),
    xml.codec(Order, { ...options, indent: false }),
  ];
  const copies = codecs.map((codec) => codec.deserialize(codec.serialize(order)));
  const [bytes, message, document] = codecs.map((codec, index) => codec.serialize(copies[index]));
  return {
    engines: codecs.map((codec) => codec.engine),
    positional: hex(bytes),
    protobuf: hex(message),
    xml: positional.deserialize(positional.string({ length: "rest" }), document),
    copies: copies.map(({ customer, payment }) => [
      customer?.greet(),
      payment instanceof Card,
      customer?.earlier[0] instanceof Order,
    ]),
    fingerprint: fingerprint(Order),
    json: hex(positional.serialize(json.deserialize(Order, json.serialize(order)), options)) === hex(bytes),
    patched: apply(Line, line(1), diff(Line, line(1), line(2, line(4)))).parts[0].count,
    path: pathOfFault(options),
  };
}
