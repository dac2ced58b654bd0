import * as bytecast from "bytecast";
import { codec, define, field, nullable, SchemaError, serializable, serialize, string, u8 } from "bytecast";
import { expect, test } from "vitest";
import { expectSchemaError, thrown } from "../support/expectations.js";

function expectRefusal(declare: () => unknown, words: string) {
  const error = thrown(declare);
  expect(error).toBeInstanceOf(SchemaError);
  expect(error.code).toBe("declaration");
  expect(error.message).toContain(words);
}

const key = Symbol("key");

test.each([
  [
    "a static field",
    () => {
      class Bad {
        @u8 static count = 0;
        other = 0;
      }
      return Bad;
    },
    "count: only an instance field",
  ],
  [
    "a method",
    () => {
      class Bad {
        @u8 run() {}
      }
      return Bad;
    },
    "run: only an instance field",
  ],
  [
    "a getter",
    () => {
      class Bad {
        @u8 get size() {
          return 0;
        }
      }
      return Bad;
    },
    "size: only an instance field",
  ],
  [
    "a symbol key",
    () => {
      class Bad {
        @u8 [key] = 0;
      }
      return Bad;
    },
    "Symbol(key): only an instance field",
  ],
  [
    "a class",
    () => {
      @u8
      class Bad {}
      return Bad;
    },
    "field",
  ],
  [
    "needless parentheses",
    () => {
      class Bad {
        @u8() id;
      }
      return Bad;
    },
    "without parentheses",
  ],
  [
    "@serializable() on a field",
    () => {
      class Bad {
        @serializable() id;
      }
      return Bad;
    },
    "belongs on a class",
  ],
  [
    "@serializable on a field",
    () => {
      class Bad {
        @serializable id;
      }
      return Bad;
    },
    "belongs on a class",
  ],
  [
    "two sets of options",
    () => {
      @serializable({})
      @serializable({})
      class Bad {}
      return Bad;
    },
    "two sets of options",
  ],
  ["define without a class", () => define({}, { id: u8 }), "define expects a class"],
  ["define without fields", () => define(class {}), "define expects a class"],
])("%s is refused where it is written", (_, declare, words) => expectRefusal(declare, words));

const FACTORIES =
  "array set map record typedArray tuple struct nested union converted constant sized enumOf bits padding when defaultValue";

test.each(FACTORIES.split(" "))("@%s without its arguments does not drop the field silently", (name) => {
  const factory = Reflect.get(bytecast, name);
  expectRefusal(() => {
    class Bad {
      @factory items;
    }
    return Bad;
  }, `items: @${name} needs arguments`);
});

test("faults in a stack of decorators show at first use", () => {
  class Untyped {
    @nullable id;
  }
  class Twice {
    @u8 @string id;
  }
  class Inferred {
    @field id!: number;
  }
  expectSchemaError(Untyped, "declaration", "Untyped.id", "no wire type");
  expectSchemaError(Twice, "declaration", "Twice.id", "more than one wire type");
  expectSchemaError(Inferred, "declaration", "Inferred.id", "emitDecoratorMetadata; write the type instead");
});

test("a class in use takes no more fields, even if it had none of its own", () => {
  class Root {}
  class Base extends Root {
    @u8 id = 0;
  }
  class Used extends Base {}
  class Admitted extends Base {}
  codec(Used);
  serialize(Base, new Admitted());
  for (const target of [Root, Base, Used, Admitted])
    expectRefusal(() => define(target, { more: u8 }), "already in use");
});
