import { nameOf } from "../../decorators/records.js";
import { DecodeError, EncodeError, show } from "../errors.js";
import type { Context } from "./context.js";
import { copyValue } from "./equality.js";
import type { Class, Formula, Until } from "./model.js";
import { repeatable } from "./origins.js";

function callbackError(role: string, cause: unknown, offset: number | undefined, cure = ""): Error {
  const reason = `${role} threw: ${cause instanceof Error ? cause.message : show(cause)}${cure}`;
  return offset === undefined
    ? new EncodeError("callback", reason, { cause })
    : new DecodeError("callback", reason, { offset, cause });
}

function guard<Input, Output>(
  role: string,
  callback: (input: Input) => Output,
  cure = "",
): (input: Input, offset?: number) => Output {
  return (input, offset) => {
    try {
      return callback(input);
    } catch (cause) {
      throw callbackError(role, cause, offset, cure);
    }
  };
}

/**
 * Wraps a user's function so that whatever it throws becomes one of our errors, with the original as its cause:
 * a `DecodeError` when the caller passes an offset, and an `EncodeError` otherwise. `cure` ends its message.
 */
export const guarded = repeatable(guard);

/** Ends the call of a `@computed` function that reads a field which is not known yet. Made once, it costs no stack trace. */
export const NOT_YET: Error = new Error("a computed field is not known yet");

/** The function of a `@computed`. */
export interface Computation {
  (owner: object): unknown;
  /** False if it is known to do nothing with its object but read properties. */
  readonly mayPassOn: boolean;
}

/** The start of a function whose one parameter is a name, which is captured, or a pattern. */
const ONE_PARAMETER = /^(?:function\s*\w*\s*)?\(?\s*(?:(\w+)|\{[^{}]*\})\s*\)?\s*(?:=>|\{)/;

/** Judges by the function's text, and says yes when in doubt, as for a bound function. */
function mayPassOn(callback: (owner: object) => unknown): boolean {
  const text = Function.prototype.toString.call(callback);
  // A rest parameter, or one with a default, does not count towards `length`.
  if (callback.length === 0) return !/^[^(]*\(\s*\)/.test(text) || /\barguments\b/.test(text);
  const [head, name = "arguments"] = ONE_PARAMETER.exec(text) ?? [];
  return !head || new RegExp(`\\barguments\\b|\\b${name}\\b(?!\\??\\.)`).test(text.slice(head.length));
}

/** Wraps the function of `@computed`, as `guarded` does. */
export const computation = repeatable((callback: (owner: object) => unknown): Computation => {
  const compute = (owner: object) => {
    try {
      return callback(owner);
    } catch (cause) {
      throw cause === NOT_YET ? cause : callbackError("the function of @computed", cause, undefined);
    }
  };
  return Object.assign(compute, { mayPassOn: mayPassOn(callback) });
});

function guardPair<First, Second>(
  role: string,
  callback: (first: First, second: Second) => unknown,
): (first: First, offset: number | undefined, second: Second) => unknown {
  return (first, offset, second) => {
    try {
      return callback(first, second);
    } catch (cause) {
      throw callbackError(role, cause, offset);
    }
  };
}

/** Wraps a function of two arguments, as `guarded` does. The second comes after the offset. */
export const guardedPair = repeatable(guardPair);

/** Stands for the context where the caller has none, so that no function decides on a guess. */
const UNKNOWN_CONTEXT = new Proxy({} as Context, {
  get() {
    throw new Error("it reads its context, which is not known here; if this is a generated module, compile it again");
  },
});

/** Wraps the test for a list's last item, as `guarded` does. It gets its context only if it names it. */
export const until = repeatable((callback: (item: unknown, context?: Context) => unknown): Until => {
  const wantsContext = callback.length > 1;
  const isLast = guardPair("until", (item: unknown, context?: Context) =>
    wantsContext ? callback(item, context ?? UNKNOWN_CONTEXT) : callback(item),
  );
  return Object.freeze({ kind: "until", isLast: isLast as Until["isLast"], wantsContext });
});

/** Wraps a function of the fields so far, as `guarded` does. It gets its parent and its context only if it names them. */
export const formula = repeatable(
  (
    role: string,
    callback: (soFar: object, parent?: object, context?: Context) => unknown,
    finish?: (result: unknown) => unknown,
  ): Formula => {
    const [wantsParent, wantsContext] = [callback.length > 1, callback.length > 2];
    const evaluate: Formula["evaluate"] = (soFar, offset, parent, context) => {
      try {
        let result: unknown;
        if (wantsContext) result = callback(soFar, parent, context ?? UNKNOWN_CONTEXT);
        else result = wantsParent ? callback(soFar, parent) : callback(soFar);
        return finish ? finish(result) : result;
      } catch (cause) {
        throw callbackError(role, cause, offset);
      }
    };
    return Object.freeze({ kind: "formula", evaluate, wantsParent, wantsContext });
  },
);

/** Wraps the two functions of a `converted`, given its declaration. */
export const conversionOf = repeatable(({ conversion }: { conversion: unknown }) => {
  const { to, from } = conversion as Record<"to" | "from", (value: unknown) => unknown>;
  return {
    to: guard("the conversion `to`", to.bind(conversion)),
    from: guard("the conversion `from`", from.bind(conversion)),
  };
});

/** Gives a `to` that refuses a count which a conversion would round, since a reader would then take other bytes. */
export const exactConversion = repeatable(
  (to: (count: unknown) => unknown, from: (wire: unknown) => unknown) => (count: unknown) => {
    const wire = to(count);
    const read = from(wire);
    if (Number(read) === Number(count)) return wire;
    const reason = `expected a length or an offset that its type holds exactly, found ${count}, which is read as ${show(read)}`;
    throw new EncodeError("length", `${reason}; pad the data`);
  },
);

/** Makes a fresh `@defaultValue` on each call, given its declaration. */
export const defaultMaker = repeatable(({ value }: { value: unknown }) => {
  const make = guard("the default value", () => (typeof value === "function" ? value() : copyValue(value)));
  return (offset?: number): unknown => make(undefined, offset);
});

/** Runs each `afterDecode` of a class in turn. */
export const afterHooks = repeatable((...hooks: ((instance: object) => void)[]) =>
  guard("afterDecode", (instance: object) => {
    for (const hook of hooks) hook(instance);
  }),
);

const NO_ARGUMENTS = "; it is called with no arguments, so if it needs any, give a factory in { construct }";

/** Makes instances by a class's factory, or without one by its constructor. */
export const creator = repeatable((target: Class, factory?: () => unknown) => {
  const make = () => {
    const instance = factory ? factory() : new (target as unknown as new () => object)();
    if (Object.prototype.isPrototypeOf.call(target.prototype, instance as object)) return instance as object;
    throw new TypeError(`expected an instance of ${nameOf(target)}, found ${show(instance)}`);
  };
  const run = guard("the constructor", make, factory ? "" : NO_ARGUMENTS);
  return (offset: number) => run(undefined, offset);
});

/** Makes empty instances of a class, or plain objects, without a constructor. */
export const blankMaker = repeatable(
  (target?: Class) => (): object => Object.create(target?.prototype ?? Object.prototype),
);
