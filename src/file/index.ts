export { type LoadAllOptions, type LoadOptions, load, loadAll } from "./load.js";
export { type SaveOptions, save, saveAll } from "./save.js";
