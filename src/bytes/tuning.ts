import { NODE_RELEASE, native } from "./native.js";

// Every choice that depends on the engine or on the state of the process is made here, once. None changes a byte, a
// value or an error, and none changes generated code, so a module from `bytecast compile` runs well anywhere.

/** The engine of Safari and Bun is the one whose errors have a `line`. The others run the code that suits V8. */
const IS_JAVASCRIPT_CORE = "line" in new Error();
const IS_NODE_20 = NODE_RELEASE?.startsWith("20.") === true;

/**
 * A string's UTF-16 units. V8 has about ten kinds of string, and code that has met more than four looks `length` and
 * `charCodeAt` up at every use, which makes writing text four times slower. These two look nothing up there.
 * JavaScriptCore has one kind, and takes three times as long through a bound function. Copy them into constants of the
 * file that calls them: V8 checks an imported function at each call.
 */
export const UNITS = {
  unitAt: (IS_JAVASCRIPT_CORE
    ? (text: string, index: number) => text.charCodeAt(index)
    : Function.prototype.call.bind(String.prototype.charCodeAt)) as (text: string, index: number) => number,
  // biome-ignore lint/style/useTemplate: adding, unlike a template, proves to V8 that this is a string
  lengthOf: (text: string): number => ("" + text).length,
};

/**
 * A loop writes up to this many characters sooner than the host does. A call to the host costs 35 ns, but 90 on Node 20,
 * and 500 in a browser. JavaScriptCore's loop is twice as quick as V8's.
 */
export const TEXT_LOOP_LIMIT = native ? (IS_NODE_20 || IS_JAVASCRIPT_CORE ? 42 : 16) : 128;

/** Whether a call to the host makes even a short string sooner than a loop does. That takes a fifth off a mix of messages. */
export const WINDOW_BEATS_LOOP = native !== undefined;

/**
 * Whether a view of a slab is quicker to make than an array with memory of its own. In V8 it saves 300 ns, or in a
 * browser 1,000. JavaScriptCore makes such an array in 60 ns, and a view in 110.
 */
export const POOLING_PAYS = !IS_JAVASCRIPT_CORE;

/**
 * Whether it pays to make a very long list's rows in the old generation, as `runtime/rows.ts` explains. On Node 20 it
 * would double the time of a list that is dropped at once. JavaScriptCore moves no objects, but gains a sixth by the
 * same path, which fills one array and joins no parts.
 */
export const TENURING_PAYS = !IS_NODE_20;

// Holding the function now keeps out a polyfill that is loaded later. Unlike a built-in method, one has a `prototype`.
const { set } = Uint8Array.prototype;
const copyAround = Object.hasOwn(set, "prototype") ? native?.copy : undefined;

/** Copies all of `source` into room that exists. core-js replaces `set` with a function that adds 60 ns to each call. */
export const copyBytes: (source: Uint8Array, target: Uint8Array, at: number) => void = copyAround
  ? (source, target, at) => copyAround.call(source, target, at)
  : (source, target, at) => set.call(target, source, at);
