import { array, f32, i64, nested, nullable, optional, serializable, string, u8, u8Enum, u32, union } from "bytecast";
import { tag } from "bytecast/protobuf";
import { xmlArrayItem, xmlRoot } from "bytecast/xml";
import { Customer } from "./customer.js";

export enum Status {
  Open,
  Paid,
}

@serializable({ name: "Card" })
export class Card {
  @string digits!: string;
}

@serializable({ name: "Cash" })
export class Cash {
  @u8 coins!: number;
}

/** It mentions itself and has no name of its own choosing, so each tool's renaming shows in its errors. */
export class Line {
  @u8 count!: number;
  @xmlArrayItem("Part") @array(() => Line) parts!: Line[];
}

@xmlRoot("Order")
@serializable({ name: "Order" })
export class Order {
  @tag(1) @u32 id!: number;
  @tag(2) @u8Enum(Status) status!: Status;
  @tag(3) @nullable @f32 weight!: number | null;
  @tag(4) @i64 cents = 7n;
  @tag(5) @optional @nested(() => Customer) customer?: Customer;
  @tag(6) @nested(Line) line!: Line;
  @union({ 7: Card, 8: () => Cash }) payment!: Card | Cash;
}
