import { type Codec, codec, type Type } from "bytecast";
import { apply, diff } from "bytecast/patch";
import { blend, forged, onEachEngine } from "../patch/engines.js";
import { mutant, type Trials } from "./messages.js";
import { attempt, faultIn, isSame } from "./outcomes.js";
import type { Random } from "./random.js";
import { drawSubject, type Subject } from "./subjects.js";

/** Sound patches from the first of a subject's values to the others, and to blends with them. */
function patchesOf(type: Type, { deserialize }: Codec<unknown>, seeds: Uint8Array[], random: Random): Uint8Array[] {
  const made = seeds.flatMap((seed) =>
    [false, true].map((isBlend) =>
      attempt(() => {
        const [before, after] = [seeds[0], seed].map((bytes) => deserialize(bytes));
        return diff(type, before, isBlend ? blend(before, after, () => random.below(1000) / 1000) : after);
      }),
    ),
  );
  return made.flatMap(({ value }) => (value ? [value as Uint8Array] : []));
}

/** Mutates patches, and gives most of them a right check, since nothing else would get past that. */
export function patchTrials(subject: Subject, random: Random): Trials {
  const { type, seeds } = subject;
  const positional = codec(type, { maxDepth: 600 });
  const patches = patchesOf(type, positional, seeds, random);
  // Patches refuse some types.
  if (patches.length === 0) return patchTrials(drawSubject("layouts", "plain", random), random);
  const contents = { ...subject, seeds: patches.map((patch) => patch.slice(0, -4)) };
  const original = positional.deserialize(seeds[0]);
  let isForged = false;
  return {
    next() {
      isForged = !random.oneIn(8);
      return isForged ? forged(patches[0], mutant(contents, random)) : mutant({ ...subject, seeds: patches }, random);
    },
    run(input) {
      const targets = [0, 1].map(() => positional.deserialize(seeds[0]));
      const outcomes = onEachEngine((engine) => attempt(() => apply(type, targets[+(engine === "compiled")], input)));
      const [outcome] = outcomes;
      let fault = faultIn(outcomes, input.length);
      if ("error" in outcome) {
        if (!targets.every((target) => isSame(target, original))) fault ??= "a failed apply changed its target";
      } else if (!isForged && !patches.some((patch) => isSame(patch, input))) fault ??= "a damaged patch was accepted";
      return { outcome, fault };
    },
  };
}
