import { array, bool, f64, i16, i32, nested, nullable, string, type Type, u8, u8Enum, u16, u32 } from "bytecast";
import { dataset } from "./datasets.js";

export class Simple {
  @i32 id!: number;
  @string name!: string;
  @string address!: string;
  @array(i32) scores!: number[];
}

export enum Side {
  Buy,
  Sell,
  Cross,
}

export class Tick {
  @u32 id!: number;
  @u8Enum(Side) side!: Side;
  @f64 bid!: number;
  @f64 ask!: number;
  @f64 last!: number;
  @u16 size!: number;
  @bool open!: boolean;
  @nullable @u32 order!: number | null;
}

export class QuakeProperties {
  @f64 mag!: number;
  @string place!: string;
  @f64 time!: number;
  @f64 updated!: number;
  @i16 tz!: number;
  @string url!: string;
  @string detail!: string;
  @nullable @u16 felt!: number | null;
  @nullable @f64 cdi!: number | null;
  @nullable @f64 mmi!: number | null;
  @nullable @string alert!: string | null;
  @string status!: string;
  @u8 tsunami!: number;
  @u16 sig!: number;
  @string net!: string;
  @string code!: string;
  @string ids!: string;
  @string sources!: string;
  @string types!: string;
  @nullable @u16 nst!: number | null;
  @nullable @f64 dmin!: number | null;
  @nullable @f64 rms!: number | null;
  @nullable @f64 gap!: number | null;
  @string magType!: string;
  @string type!: string;
  @string title!: string;
}

export class Geometry {
  @string type!: string;
  @array(f64) coordinates!: number[];
}

export class Quake {
  @string type!: string;
  @nested(QuakeProperties) properties!: QuakeProperties;
  @nested(Geometry) geometry!: Geometry;
  @string id!: string;
}

export class Delay {
  @i16 delay!: number;
  @u16 distance!: number;
  @f64 time!: number;
}

export class Flight {
  @string date!: string;
  @i16 delay!: number;
  @u16 distance!: number;
  @string origin!: string;
  @string destination!: string;
}

export const RATINGS = ["G", "PG", "PG-13", "R", "NC-17", "Open", "Not Rated"] as const;

export const GENRES = [
  "Action",
  "Adventure",
  "Black Comedy",
  "Comedy",
  "Concert/Performance",
  "Documentary",
  "Drama",
  "Horror",
  "Musical",
  "Romantic Comedy",
  "Thriller/Suspense",
  "Western",
] as const;

export class Movie {
  @nullable @string title!: string | null;
  @nullable @u32 usGross!: number | null;
  @nullable @u32 worldwideGross!: number | null;
  @nullable @u32 dvdSales!: number | null;
  @nullable @u32 budget!: number | null;
  @string released!: string;
  @nullable @u8Enum(RATINGS) rating!: (typeof RATINGS)[number] | null;
  @nullable @u16 minutes!: number | null;
  @nullable @string distributor!: string | null;
  @nullable @string source!: string | null;
  @nullable @u8Enum(GENRES) genre!: (typeof GENRES)[number] | null;
  @nullable @string creativeType!: string | null;
  @nullable @string director!: string | null;
  @nullable @u8 tomatoes!: number | null;
  @nullable @f64 imdbRating!: number | null;
  @nullable @u32 imdbVotes!: number | null;
}

/** Gives generated values the form of parsed ones: flat strings, and no literals that an engine could fold. */
export function parsed<Value>(value: Value): Value {
  return JSON.parse(JSON.stringify(value));
}

/** The rows of `movies.json` under our field names. A few titles, such as 1776, are numbers in the file. */
export function movies(): Movie[] {
  const names = Object.keys(new Movie());
  const rows = dataset<Record<string, unknown>[]>("movies").map((row) => {
    const values = Object.values({ ...row, Title: row.Title === null ? null : String(row.Title) });
    return Object.fromEntries(names.map((name, column) => [name, values[column]]));
  });
  return parsed(rows) as unknown as Movie[];
}

export function ticks(): Tick[] {
  return parsed(
    Array.from({ length: 1000 }, (_, index) => {
      const bid = 100 + Math.sin(index) * 5;
      const order = index % 3 === 0 ? null : 5_000_000 + index * 7;
      return {
        id: 1_000_000 + index,
        side: (index * 7) % 3,
        bid,
        ask: bid + 0.25,
        last: bid + 0.125,
        size: (index * 37) % 5000,
        open: index % 5 !== 0,
        order,
      };
    }),
  );
}

const quakes = () => dataset<{ features: Quake[] }>("earthquakes").features;

/** One call handles one of `inputs()`: a `row`, or when `many` is set an array of rows. */
export interface Workload {
  row: Type;
  many: boolean;
  inputs(): unknown[];
}

const SIMPLE = { id: 10, name: "Yan", address: "Planet Earth", scores: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10] };

export const WORKLOADS: Readonly<Record<string, Workload>> = {
  simple: { row: Simple, many: false, inputs: () => parsed(Array.from({ length: 1000 }, () => SIMPLE)) },
  tick: { row: Tick, many: false, inputs: ticks },
  quake: { row: Quake, many: false, inputs: quakes },
  movie: { row: Movie, many: false, inputs: movies },
  numbers: { row: Delay, many: true, inputs: () => [dataset("flights-200k")] },
  flights: { row: Flight, many: true, inputs: () => [dataset("flights-20k")] },
  movies: { row: Movie, many: true, inputs: () => [movies()] },
  quakes: { row: Quake, many: true, inputs: () => [quakes()] },
};

/** The workloads that a mean is taken over. `movie` is shown beside them, as the mid-sized message. */
export const SEVEN = Object.keys(WORKLOADS).filter((name) => name !== "movie");
