import { array, codec, field, nullable, u8 } from "bytecast";

class Owner {
  @field name: string = "Al";
}

export class Inferred {
  @field count: number = 1.5;
  @field name: string = "a";
  @field on: boolean = true;
  @field big: bigint = -2n;
  @field at: Date = new Date(1);
  @field data: Uint8Array = Uint8Array.of(7);
  @field owner: Owner = new Owner();
}

export class List {
  @field items: number[] = [];
}
export class Union {
  @nullable @field weight: number | null = null;
}

class Base {
  @u8 first = 1;
  @u8 accessor second = 2;
  @array(() => Base) third: Base[] = [];
}
export class Derived extends Base {
  @u8 fourth = 4;
  @nullable @u8 accessor fifth: number | null = 5;
}

const report: Record<string, string[]> = {};
for (const type of [Inferred, List, Union, Derived, Base]) {
  report[type.name] = (["compiled", "interpreted"] as const).map((engine) => {
    try {
      const { serialize, deserialize } = codec(type, { engine });
      return Buffer.from(serialize(deserialize(serialize(new type())))).toString("hex");
    } catch (error) {
      return String(error);
    }
  });
}
console.log(JSON.stringify(report));
