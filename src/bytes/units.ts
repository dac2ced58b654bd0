/**
 * A string's UTF-16 units. V8 has about ten kinds of string, and code that has met more than four looks `length` and
 * `charCodeAt` up at every use, which makes writing text four times slower. These two look nothing up. Copy them into
 * constants of the file that calls them: V8 checks an imported function at each call.
 */
export const UNITS = {
  unitAt: Function.prototype.call.bind(String.prototype.charCodeAt) as (text: string, index: number) => number,
  // biome-ignore lint/style/useTemplate: adding, unlike a template, proves to V8 that this is a string
  lengthOf: (text: string): number => ("" + text).length,
};
