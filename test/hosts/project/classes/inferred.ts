import { field, serialize } from "bytecast";

class Owner {
  @field name: string = "Al";
}

class Pet {
  @field weight: number = 1.5;
  @field tame: boolean = true;
  @field born: Date = new Date(1);
  @field owner: Owner = new Owner();
}

console.log(JSON.stringify(Array.from(serialize(new Pet()))));
