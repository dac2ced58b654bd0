/** Controls other than a line feed, and the marks that reorder text: a terminal would obey them. */
const CONTROLS = /[^\P{Cc}\n]|[\p{Bidi_Control}\u2028\u2029]/gu;

/** Spells control characters as JSON does, so that JSON stays valid and means the same. */
export function printable(text: string): string {
  return text.replace(CONTROLS, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Writes to standard output, and waits until it has taken the text. */
export function print(text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.write(printable(text), (error) => (error ? reject(error) : resolve()));
  });
}

/** Says whether an error only means that whoever read the output has stopped, as `head` does. */
export function isClosedPipe(error: unknown): boolean {
  return Object(error).code === "EPIPE";
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
