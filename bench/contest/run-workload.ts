import { array } from "bytecast";
import { WORKLOADS } from "../data/workloads.js";
import { contest } from "./contest.js";
import { protobufContest } from "./protobuf.js";

const [name, format] = process.argv.slice(2);
const { row, many, inputs } = WORKLOADS[name];
const result = format === "protobuf" ? protobufContest(WORKLOADS[name]) : contest(many ? array(row) : row, inputs());
console.log(JSON.stringify(result));
