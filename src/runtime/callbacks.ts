import { DecodeError, EncodeError, show } from "../errors.js";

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
      const reason = `${role} threw: ${cause instanceof Error ? cause.message : show(cause)}${cure}`;
      if (offset === undefined) throw new EncodeError("callback", reason, { cause });
      throw new DecodeError("callback", reason, { offset, cause });
    }
  };
}
