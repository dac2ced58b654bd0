/** Makes a constructor with no name, so that a debugger labels its objects with the name of their class. */
function blankConstructor(): unknown {
  // biome-ignore lint/complexity/useArrowFunction: it is called with `new`
  return function () {};
}

/**
 * Makes blank objects that are about to get these keys. Unlike `Object.create`, a constructor leaves room for them
 * inside the object. And V8 turns an object into a slow table when it gets over a dozen keys by `object[key] = value`,
 * unless a living sample was given the same ones by definition.
 */
export function presizedMaker(prototype: object, keys: readonly string[]): () => Record<string, unknown> {
  const Blank = blankConstructor() as new () => Record<string, unknown>;
  Blank.prototype = prototype;
  const sample = new Blank();
  for (const key of keys)
    Object.defineProperty(sample, key, { value: null, writable: true, enumerable: true, configurable: true });
  return Object.assign(() => new Blank(), { sample });
}
