// FIPS 180-4. The hosts' own hashes are asynchronous or missing, and a weaker one would let a sender make a description
// that passes for another.

const PRIMES: number[] = [];
for (let number = 2; PRIMES.length < 64; number++) if (PRIMES.every((prime) => number % prime)) PRIMES.push(number);

/** The first 32 bits after the point of a prime's root. It takes whole numbers, since `Math.cbrt` varies by host. */
function rootBits(prime: number, degree: bigint): number {
  let root = 0n;
  for (let bit = 1n << 36n; bit > 0n; bit >>= 1n) {
    if ((root | bit) ** degree <= BigInt(prime) << (32n * degree)) root |= bit;
  }
  return Number(BigInt.asIntN(32, root));
}

let roundConstants: Int32Array | undefined;
let firstState: Int32Array | undefined;

const rotate = (word: number, count: number) => (word >>> count) | (word << (32 - count));

/** Returns the hash as eight words, the most significant first. */
export function sha256(bytes: Uint8Array): Int32Array {
  roundConstants ??= Int32Array.from(PRIMES, (prime) => rootBits(prime, 3n));
  firstState ??= Int32Array.from(PRIMES.slice(0, 8), (prime) => rootBits(prime, 2n));
  const padded = new Uint8Array((bytes.length + 72) & ~63);
  const view = new DataView(padded.buffer);
  padded.set(bytes);
  padded[bytes.length] = 0x80;
  view.setBigUint64(padded.length - 8, BigInt(bytes.length * 8));
  const state = firstState.slice();
  const words = new Int32Array(64);
  for (let start = 0; start < padded.length; start += 64) {
    let [a, b, c, d, e, f, g, h] = state;
    for (let round = 0; round < 64; round++) {
      if (round < 16) words[round] = view.getInt32(start + 4 * round);
      else {
        const [far, near] = [words[round - 15], words[round - 2]];
        const mixedFar = rotate(far, 7) ^ rotate(far, 18) ^ (far >>> 3);
        const mixedNear = rotate(near, 17) ^ rotate(near, 19) ^ (near >>> 10);
        words[round] = words[round - 16] + mixedFar + words[round - 7] + mixedNear;
      }
      const choice = (e & f) ^ (~e & g);
      const first = h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + choice + roundConstants[round] + words[round];
      const second = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
      [h, g, f, e, d, c, b, a] = [g, f, e, (d + first) | 0, c, b, a, (first + second) | 0];
    }
    for (const [index, word] of [a, b, c, d, e, f, g, h].entries()) state[index] += word;
  }
  return state;
}
