/** Node's own routines. They work on any Uint8Array and take offsets, so they need no subarray for each call. */
export interface Native {
  latin1Slice(this: Uint8Array, start: number, end: number): string;
  utf8Slice(this: Uint8Array, start: number, end: number): string;
  ucs2Slice(this: Uint8Array, start: number, end: number): string;
  utf8Write(this: Uint8Array, text: string, offset: number, room: number): number;
  byteLength(text: string): number;
  allocUnsafeSlow(size: number): Uint8Array<ArrayBuffer>;
}

/** Other hosts imitate Buffer in part, so the routines are tried, not just looked for. */
function findNative(): Native | undefined {
  try {
    const host = Reflect.get(globalThis, "Buffer") as unknown as Native & { prototype: Native };
    const { latin1Slice, utf8Slice, ucs2Slice, utf8Write } = host.prototype;
    const { byteLength, allocUnsafeSlow } = host;
    const probe = new Uint8Array(8).subarray(1);
    const works =
      utf8Write.call(probe, "aé", 1, 6) === 3 &&
      latin1Slice.call(probe, 1, 4) === "aÃ©" &&
      utf8Slice.call(Uint8Array.of(0, 0xef, 0xbb, 0xbf, 0xc0), 1, 5) === "\ufeff\ufffd" &&
      ucs2Slice.call(new Uint8Array(Uint16Array.of(0xfeff, 0x6771, 1).buffer), 0, 4) === "\ufeff東" &&
      byteLength("é") === 2 &&
      allocUnsafeSlow(5).buffer.byteLength === 5;
    return works ? { latin1Slice, utf8Slice, ucs2Slice, utf8Write, byteLength, allocUnsafeSlow } : undefined;
  } catch {
    return undefined;
  }
}

/** Undefined where the portable paths must serve. */
export const native = findNative();

/** Below this, zeroing costs less than wrapping Node's Buffer in a plain Uint8Array. */
const ZEROING_LIMIT = 16_384;

/** Returns an array that owns its memory, which may hold anything: the caller overwrites whatever it exposes. */
export function allocate(size: number): Uint8Array<ArrayBuffer> {
  return native && size > ZEROING_LIMIT ? new Uint8Array(native.allocUnsafeSlow(size).buffer) : new Uint8Array(size);
}
