import { Buffer } from "node:buffer";
import { join } from "node:path";
import { parentPort, workerData } from "node:worker_threads";
import { envelopeTrials, fileTrials, frameTrials } from "./containers.js";
import { messageTrials, type Trials } from "./messages.js";
import { Random } from "./random.js";
import { drawSubject, type Format, type Scale, type Subject } from "./subjects.js";
import type { Job, Round, Tally, Target } from "./supervise.js";

// This runs in a worker. A round is one random type and many inputs for it.

interface Method {
  formats: Format[];
  trials(subject: Subject, random: Random, path: string): Trials;
  /** For a round at the plain scale. Slower targets get fewer. */
  inputs: number;
}

const ALL: Format[] = ["positional", "layouts", "protobuf", "xml"];

const METHODS: Record<Target, Method> = {
  positional: { formats: ["positional"], trials: messageTrials, inputs: 12_000 },
  layouts: { formats: ["layouts"], trials: messageTrials, inputs: 12_000 },
  protobuf: { formats: ["protobuf"], trials: messageTrials, inputs: 6000 },
  xml: { formats: ["xml"], trials: messageTrials, inputs: 600 },
  envelope: { formats: ALL, trials: envelopeTrials, inputs: 200 },
  frames: { formats: ALL, trials: frameTrials, inputs: 100 },
  files: { formats: ALL, trials: fileTrials, inputs: 20 },
};

/** Each target meets each scale in its turn. */
function scaleOf(turn: number, format: Format): Scale {
  if (turn % 10 === 3) return "long";
  if (turn % 20 === 5) return "deep";
  return turn % (format === "xml" ? 400 : 100) === 7 ? "huge" : "plain";
}

async function runRound(job: Job, target: Target, turn: number, random: Random): Promise<void> {
  const { formats, trials, inputs } = METHODS[target];
  const format = random.pick(formats);
  const scale = scaleOf(formats.length > 1 && turn % 10 === 7 ? 0 : turn, format);
  const subject = drawSubject(format, scale, random);
  const round: Round = { target, label: subject.label };
  parentPort?.postMessage({ round });
  const { next, run } = trials(subject, random, join(job.folder, "input.bin"));
  const tally: Tally = { inputs: 0, accepted: 0, long: 0, huge: 0, codes: {} };
  // Longer messages get fewer inputs, so that no type takes most of the time.
  const length = subject.seeds.reduce((sum, seed) => sum + seed.length, 0) / subject.seeds.length;
  const share = scale === "plain" ? Math.min(1, (format === "xml" ? 400 : 40) / length) : 0.01;
  const count = scale === "huge" ? 3 : Math.ceil(inputs * job.effort * share);
  while (tally.inputs < count && (tally.inputs % 64 > 0 || Date.now() < job.deadline)) {
    const input = next();
    job.progress[0]++;
    const verdict = run(input);
    const { outcome, fault } = verdict instanceof Promise ? await verdict : verdict;
    tally.inputs++;
    if (input.length > 4096) tally.long++;
    if (scale === "huge") tally.huge++;
    const code = (outcome.error as { code: string } | undefined)?.code;
    if (code) tally.codes[code] = (tally.codes[code] ?? 0) + 1;
    else tally.accepted++;
    if (fault) {
      parentPort?.postMessage({ fault: `${fault}\ninput: ${Buffer.from(input.slice(0, 1000)).toString("hex")}` });
      break;
    }
  }
  parentPort?.postMessage({ tally });
}

async function runCampaign(job: Job): Promise<void> {
  // Taking a stack trace would cost more than all else that a refused input does.
  Reflect.deleteProperty(Error, "stackTraceLimit");
  const random = new Random(job.seed);
  for (let turn = 0; turn < job.rounds && Date.now() < job.deadline; turn++) {
    for (const target of job.targets) if (Date.now() < job.deadline) await runRound(job, target, turn, random);
  }
  parentPort?.postMessage({ isFinished: true });
}

runCampaign(workerData);
