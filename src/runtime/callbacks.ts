import { DecodeError, EncodeError, show } from "../errors.js";
import type { Formula } from "./model.js";

function callbackError(role: string, cause: unknown, offset: number | undefined, cure = ""): Error {
  const reason = `${role} threw: ${cause instanceof Error ? cause.message : show(cause)}${cure}`;
  return offset === undefined
    ? new EncodeError("callback", reason, { cause })
    : new DecodeError("callback", reason, { offset, cause });
}

/**
 * Wraps a user's function so that whatever it throws becomes one of our errors, with the original as its cause:
 * a `DecodeError` when the caller passes an offset, and an `EncodeError` otherwise. `cure` ends its message.
 */
export function guarded<Input, Output>(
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

/** Wraps a function of the fields so far, as `guarded` does. It gets the enclosing object only if it names it. */
export function formula(
  role: string,
  callback: (soFar: object, parent?: object) => unknown,
  finish?: (result: unknown) => unknown,
): Formula {
  const wantsParent = callback.length > 1;
  const evaluate: Formula["evaluate"] = (soFar, offset, parent) => {
    try {
      const result = wantsParent ? callback(soFar, parent) : callback(soFar);
      return finish ? finish(result) : result;
    } catch (cause) {
      throw callbackError(role, cause, offset);
    }
  };
  return Object.freeze({ kind: "formula", evaluate, wantsParent });
}
