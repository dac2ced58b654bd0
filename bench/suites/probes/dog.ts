import { array, f32, nullable, string, u8Enum, u32 } from "bytecast";

// The class from the README.

export enum Breed {
  Bulldog,
  Poodle,
  Beagle,
}

export class Dog {
  @u32 id = 1;
  @string name = "Rex";
  @u8Enum(Breed) breed = Breed.Beagle;
  @nullable @f32 weight: number | null = null;
  @array(() => Dog) puppies: Dog[] = [];
}
