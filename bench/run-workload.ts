import { array } from "bytecast";
import { contest } from "./contest.js";
import { WORKLOADS } from "./workloads.js";

const { row, many, inputs } = WORKLOADS[process.argv[2]];
console.log(JSON.stringify(contest(many ? array(row) : row, inputs())));
