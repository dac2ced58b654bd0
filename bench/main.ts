import { readdirSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { chart } from "./contest/chart.js";
import { printContest, printSummary, type Run } from "./contest/report.js";
import { WORKLOADS } from "./data/workloads.js";
import { isolated } from "./timing/isolate.js";

const suites = readdirSync(new URL("suites/", import.meta.url)).flatMap((file) => /^(.+)\.ts$/.exec(file)?.[1] ?? []);
const usage = `npm run bench -- [workload ...] [--protobuf] [--runs N] [--json FILE] [--svg FILE]
npm run bench -- suite [part ...]

Workloads: ${Object.keys(WORKLOADS).join(", ")}
Suites: ${suites.join(", ")}`;

function runWorkloads(): void {
  const [text, flag] = [{ type: "string" }, { type: "boolean" }] as const;
  const options = { json: text, svg: text, runs: text, protobuf: flag, help: flag };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const unknown = positionals.find((name) => !Object.hasOwn(WORKLOADS, name));
  if (values.help || unknown) {
    console.log(unknown ? `There is no workload or suite "${unknown}".\n\n${usage}` : usage);
    process.exit(unknown ? 2 : 0);
  }
  const names = positionals.length > 0 ? positionals : Object.keys(WORKLOADS);
  const script = new URL("./contest/run-workload.ts", import.meta.url);
  const runs = Array.from({ length: Number(values.runs ?? 1) }, (): Run => {
    const contests = names.map((name, index) => {
      process.stderr.write(`\n${name} (${index + 1} of ${names.length}) `);
      const contest = JSON.parse(isolated(script, [name, values.protobuf ? "protobuf" : "positional"]));
      printContest(name, contest);
      return [name, contest];
    });
    return Object.fromEntries(contests);
  });
  printSummary(runs);
  if (values.json) writeFileSync(values.json, `${JSON.stringify({ machine, runs }, null, 2)}\n`);
  if (values.svg) writeFileSync(values.svg, chart(runs));
}

const machine = `Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0]?.model}`;
const [first, ...parts] = process.argv.slice(2);
console.log(machine);
if (suites.includes(first)) isolated(new URL(`suites/${first}.ts`, import.meta.url), parts, "inherit");
else runWorkloads();
