import { ByteReader, ByteWriter } from "bytecast";
import { compressed } from "bytecast/compress";
import { load, loadAll, save, saveAll } from "bytecast/file";
import * as protobuf from "bytecast/protobuf";
import { decodeStream, encodeStream } from "bytecast/stream";
import * as xml from "bytecast/xml";
import { describe, expect, test } from "vitest";
import { goldenNotes, Note, verbatim } from "../compress/codecs.js";
import { cut, engines, failure, toArray, toBytes } from "../compress/samples.js";
import { scratch } from "./folder.js";

// Messages of these formats do not say where they end, so whatever carries them must.

describe.each(engines)("on the %s engine", (engine) => {
  describe.each([
    ["XML", xml.codec(Note, { engine })],
    ["protobuf", protobuf.codec(Note, { engine })],
  ])("%s", (_, notes) => {
    test("goes through envelopes, one after another", () => {
      const [packed, writer] = [compressed(notes), new ByteWriter()];
      for (const note of goldenNotes) packed.write(writer, note);
      const reader = new ByteReader(writer.toBytes());
      expect(goldenNotes.map(() => packed.read(reader))).toEqual(goldenNotes);
    });

    test.each(["none", "gzip"])("goes through streams and files under %s", async (compression) => {
      const bytes = await toBytes(encodeStream(notes, goldenNotes, { compression }));
      for (const chunks of [bytes, cut(bytes, 7)]) {
        expect(await toArray(decodeStream(notes, chunks, { compression }))).toEqual(goldenNotes);
      }
      const { path } = scratch();
      await save(path, notes, goldenNotes[1], { compression });
      expect(await load(path, notes)).toEqual(goldenNotes[1]);
      await saveAll(path, notes, goldenNotes, { compression });
      expect(await toArray(loadAll(path, notes))).toEqual(goldenNotes);
    });
  });

  test.each(["utf8", "utf16le"] as const)("an error in %s XML keeps its place in each carrier", async (encoding) => {
    const notes = xml.codec(Note, { engine });
    const good = notes.serialize(goldenNotes[1]);
    const bad = Buffer.from(Buffer.from(good).toString().replace(">2<", ">two<"), encoding);
    const { code, path, line, column, offset } = await failure(() => notes.deserialize(bad));
    const place = { code, path, line, column };
    expect(place).toMatchObject({ path: expect.stringMatching(/\.id$/), line: 3 });

    const envelope = compressed(verbatim).serialize(bad);
    expect(await failure(() => compressed(notes).deserialize(envelope))).toMatchObject({ ...place, offset });
    const file = scratch().path;
    await save(file, verbatim, bad, { compression: "gzip" });
    expect(await failure(() => load(file, notes))).toMatchObject({ ...place, offset });
    const frames = await toBytes(encodeStream(verbatim, [good, bad]));
    for (const chunks of [frames, cut(frames, 7)]) {
      const error = await failure(() => toArray(decodeStream(notes, chunks)));
      expect(error).toMatchObject({ ...place, offset: frames.length - bad.length + offset });
    }
  });
});
