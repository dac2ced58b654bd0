// Kinds of data that the seven workloads leave out.
import { array, codec, i16, interned, string, struct, typedArray, u8Enum, u16 } from "bytecast";
import { contest } from "../contest/contest.js";
import { printContest, printSummary } from "../contest/report.js";
import { type Flight, Movie, movies, parsed, Side, WORKLOADS } from "../data/workloads.js";
import { runParts } from "../timing/parts.js";
import { contender, race } from "../timing/race.js";
import { duration, printTable, times } from "../timing/table.js";

function block(): void {
  const frame = Uint16Array.from({ length: 1 << 20 }, (_, index) => (index * 2_654_435_761) >>> 20);
  const { serialize, deserialize } = codec(typedArray(Uint16Array));
  const time = race(
    [
      contender("copy", [frame], (values) => values.slice()),
      contender("encode", [frame], serialize),
      contender("decode", [serialize(frame)], deserialize),
    ],
    { rounds: 21 },
  );
  const rows = Object.entries(time).map(([name, taken]) => [name, duration(taken), times(taken / time.copy)]);
  printTable(["2 MiB Uint16Array", "time", "of a plain copy"], rows);
}

function enums(): void {
  const values = parsed(Array.from({ length: 100_000 }, (_, index) => (Math.imul(index, 2_654_435_761) >>> 8) % 3));
  const result = contest(array(u8Enum(Side)), [values]);
  printContest("100,000 enums", result);
  printSummary([{ enums: result }]);
}

function interning(): void {
  const inputs = WORKLOADS.flights.inputs() as Flight[][];
  const row = struct({ date: string, delay: i16, distance: u16, origin: interned, destination: interned });
  const plain = struct({ date: string, delay: i16, distance: u16, origin: string, destination: string });
  const variants = Object.entries({ string: plain, interned: row }).map(([name, type]) => {
    const { serialize, deserialize } = codec(array(type));
    return { name, serialize, deserialize, bytes: serialize(inputs[0]) };
  });
  const time = race(
    variants.flatMap(({ name, serialize, deserialize, bytes }) => [
      contender(`${name} encode`, inputs, serialize),
      contender(`${name} decode`, [bytes], deserialize),
    ]),
    { turn: 250 },
  );
  const rows = variants.map(({ name, bytes }) => [
    name,
    duration(time[`${name} encode`]),
    duration(time[`${name} decode`]),
    bytes.length.toLocaleString("en"),
  ]);
  printTable(["airport codes of flights as", "encode", "decode", "bytes"], rows);
}

/** The films again, with the letters of their free text moved into another script. */
function script(name: string, convert: (letter: string) => string): () => void {
  const rewrite = (text: string | null) => text?.replace(/[a-z]/gi, convert) ?? null;
  return () => {
    const rows = movies().map((movie) => {
      const { title, distributor, source, creativeType, director } = movie;
      const texts = Object.entries({ title, distributor, source, creativeType, director });
      return { ...movie, ...Object.fromEntries(texts.map(([key, text]) => [key, rewrite(text)])) };
    });
    printSummary([{ [name]: contest(array(Movie), [parsed(rows)]) }]);
  };
}

/** The flights again, with strings that were joined, cut from longer ones or not Latin-1, as a program's own often are. */
function madeStrings(): void {
  const forms = [
    (date: string) => date,
    (date: string) => `${date} local time`,
    (date: string) => `departs ${date}.`.slice(8, -1),
    (date: string) => `${date} → gate`,
    (date: string) => `→ ${date}`.slice(2),
  ];
  const [flights] = WORKLOADS.flights.inputs() as Flight[][];
  const rows = flights.map((flight, index) => ({ ...flight, date: forms[index % forms.length](flight.date) }));
  printSummary([{ "made strings": contest(array(WORKLOADS.flights.row), [rows]) }]);
}

const shift = (base: number) => (letter: string) => String.fromCharCode(base + (letter.charCodeAt(0) & 31));

await runParts(import.meta.url, {
  block,
  enums,
  interned: interning,
  made: madeStrings,
  accents: script("accented", (letter) => (letter === "e" ? "é" : letter)),
  cyrillic: script("Cyrillic", shift(0x42f)),
  chinese: script("Chinese", shift(0x4e00)),
});
