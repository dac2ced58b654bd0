import { array, define, f32, i64, nullable, optional, string, u8, u8Enum, u16, u32, union } from "bytecast";
import { tag } from "bytecast/protobuf";
import { xmlArrayItem, xmlAttribute } from "bytecast/xml";

export const Status = { Open: 0, Paid: 1 };

class Party {}
export class Customer extends Party {
  greet() {
    return `Hello, ${this.name}`;
  }
}
export class Card {}
export class Cash {}
export class Line {}
export class Order {
  cents = 7n;
}

define(Party, { id: [xmlAttribute, u16] });
define(Customer, { name: string, earlier: array(() => Order) });
define(Card, { digits: string });
define(Cash, { coins: u8 });
define(Line, { count: u8, parts: [xmlArrayItem("Part"), array(() => Line)] });
define(Order, {
  id: [tag(1), u32],
  status: [tag(2), u8Enum(Status)],
  weight: [tag(3), nullable(f32)],
  cents: [tag(4), i64],
  customer: [tag(5), optional(Customer)],
  line: [tag(6), Line],
  payment: union({ 7: Card, 8: Cash }),
});
