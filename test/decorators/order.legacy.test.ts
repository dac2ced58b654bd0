import { codec, u8 } from "bytecast";
import { expect, test } from "vitest";
import { codecs, hex, thrown } from "../support/expectations.js";

test("a getter with a setter serves as a field", () => {
  class Wrapped {
    #level = 0;
    @u8 get level() {
      return this.#level;
    }
    set level(value) {
      this.#level = value;
    }
  }
  for (const { serialize, deserialize } of codecs(Wrapped))
    expect(serialize(deserialize(hex("07")))).toEqual(hex("07"));
});

test("a static initialiser runs before the decorators, so a codec made there is refused, not left short", () => {
  class Base {
    @u8 id = 0;
  }
  const error = thrown(() => {
    class Early extends Base {
      @u8 more = 0;
      static codec = codec(this);
    }
    return Early;
  });
  expect(error.message).toContain("static initialiser");
});
