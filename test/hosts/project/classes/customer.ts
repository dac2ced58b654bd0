import { array, serializable, string, u16 } from "bytecast";
import { xmlAttribute } from "bytecast/xml";
import { Order } from "./order.js";

class Party {
  @xmlAttribute @u16 id!: number;
}

@serializable({ name: "Customer" })
export class Customer extends Party {
  @string name = "nobody";
  @array(() => Order) earlier: Order[] = [];

  greet(): string {
    return `Hello, ${this.name}`;
  }
}
