// Every export here is a logical type, under the name that its decorator gives.

export { decimal } from "./decimal.js";
export { char, ticks } from "./dotnet.js";
export { guid } from "./guid.js";
