// Every export here is a logical type, under the name that its decorator gives. One that takes arguments is a
// function of its inner type, its options and the path for its errors.

export { decimal } from "./decimal.js";
export { char, ticks } from "./dotnet.js";
export { guid, uuid } from "./guid.js";
export { json } from "./json.js";
export { asNumber, scaled } from "./numbers.js";
