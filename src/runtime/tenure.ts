// Decoding 200,000 small objects takes 8 ms, and copying them out of V8's young generation takes 100 ms more. V8 avoids
// that copy for object literals that it has seen survive, by allocating them in the old generation, but never for
// instances. It does, though, give an object the generation of a literal that the same optimised function stores it
// in. So a very large array is decoded in batches, and each row is stored for a moment in its batch's anchor: a literal
// that always survives. That takes the 108 ms down to 30. On other engines it is one more store for each row.

/** Rows in a batch. One function must loop over the batches too, or V8 may optimise the inner loop without its anchor. */
export const BATCH = 256;

/** V8 judges a literal once it has made 100 between two collections, and only while it is not yet optimised. */
const TRAINING = 128;

/** Keeps anchors alive for long enough to count as survivors. */
const recent: object[] = [];
let kept = 0;

/** Makes the anchor for one batch. It is this small so that V8 always inlines it. */
export const anchor = (): { row: object | null } => ({ row: null });

/** Call this after an anchor's batch. */
export function retire(holder: { row: object | null }): void {
  holder.row = null;
  recent[kept] = holder;
  kept = (kept + 1) % 8192;
}

/** Call this before the batches of each large array. */
export function trainAnchors(): void {
  for (let count = 0; count < TRAINING; count++) retire(anchor());
}
