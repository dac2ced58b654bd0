/** A 16-bit scan of the usual kind: a bright, textured body on a dark ground, with sensor noise that grows with the signal. */
export function image(side: number, seed = 1): Uint16Array<ArrayBuffer> {
  let state = seed;
  function random(): number {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return state / 2 ** 32 - 0.5;
  }
  return Uint16Array.from({ length: side * side }, (_, index) => {
    const x = (index % side) / side - 0.5;
    const y = Math.floor(index / side) / side - 0.5;
    const body = 1 / (1 + Math.exp((Math.hypot(x * 1.2, y) - 0.4) * 120));
    const signal = 20 + body * (420 + 180 * Math.sin(x * 31) * Math.cos(y * 23) + 60 * Math.sin(x * y * 400));
    return Math.max(0, Math.round(signal + (random() + random() + random()) * Math.sqrt(signal)));
  });
}
