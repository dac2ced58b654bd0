import { array } from "bytecast";
import { WORKLOADS } from "../data/workloads.js";
import { contest } from "./contest.js";

const { row, many, inputs } = WORKLOADS[process.argv[2]];
console.log(JSON.stringify(contest(many ? array(row) : row, inputs())));
