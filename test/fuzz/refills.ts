import { Buffer } from "node:buffer";
import type { PositionalCodec } from "bytecast";
import { abuse, isRefilled } from "../support/targets.js";
import { messageTrials, type Trials, type Verdict } from "./messages.js";
import { attempt, faultIn } from "./outcomes.js";
import type { Random } from "./random.js";
import type { Subject } from "./subjects.js";

/**
 * Reads each input into what the one before left behind, even if that failed halfway, and in half the rounds spoils that
 * target further. Each engine must give what `deserialize` does.
 */
export function refillTrials(subject: Subject, random: Random): Trials {
  const messages = messageTrials(subject, random);
  const codecs = subject.codecs as PositionalCodec<unknown>[];
  const targets: unknown[] = [];
  const isAbused = random.oneIn(2);
  return {
    next: () => (random.oneIn(4) ? random.pick(subject.seeds) : messages.next()),
    async run(given) {
      // What is wrong with `deserialize` itself is for the other targets to find.
      const verdict: Verdict = { outcome: (await messages.run(given)).outcome, fault: undefined };
      for (const [index, codec] of codecs.entries()) {
        const input = Uint8Array.from(given);
        if (isAbused && random.oneIn(4)) targets[index] = abuse(targets[index], input, () => random.below(1e6) / 1e6);
        const outcome = attempt(() => codec.deserializeInto(input, targets[index]));
        if ("value" in outcome) targets[index] = outcome.value;
        const isRight =
          isAbused &&
          "value" in outcome &&
          "value" in verdict.outcome &&
          isRefilled(codec, outcome.value, verdict.outcome.value);
        const fault = isRight ? undefined : faultIn([verdict.outcome, outcome], input.length);
        if (fault)
          verdict.fault ??= `between deserialize and the ${codec.engine} refill, which is shown second, ${fault}`;
        if (Buffer.compare(input, given) !== 0) verdict.fault ??= `the ${codec.engine} refill has changed its input`;
      }
      return verdict;
    },
  };
}
