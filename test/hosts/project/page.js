import { configure, survey } from "./survey.js";

const engine = new URLSearchParams(location.search).get("engine");
if (engine) configure({ engine });

globalThis.survey = survey();
