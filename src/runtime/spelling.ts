import { DecodeError, show } from "../errors.js";

/** The error for text that is not a spelling of its type. */
export function misspelt(expected: string, text: string, offset: number, cure = ""): DecodeError {
  const advice = text.trim() === "" ? 'give it a value, or for an absent one leave it out or use xsi:nil="true"' : cure;
  return new DecodeError("invalid", `expected ${expected}, found ${show(text)}${advice && `; ${advice}`}`, { offset });
}

/** The error for text that is not a number, which may be one that was written for people to read. */
export function notNumber(expected: string, text: string, offset: number): DecodeError {
  const cure = /\d[,'\s]\d/.test(text) ? "write a point before any fraction, and no separator between thousands" : "";
  return misspelt(expected, text, offset, cure);
}
