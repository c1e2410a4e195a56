// Runs the named parts of the benchmark, or all of them. See docs/performance.md.
import { cpus, totalmem } from "node:os";
import { prepareLibrary, preparePages } from "../scripts/checkout.mjs";

const PARTS = [
  "server",
  "load",
  "library",
  "outages",
  "hosts",
  "browser",
  "entries",
  "groups",
  "owners",
  "stalls",
  "listeners",
  "proposals",
];
const wanted = process.argv.length > 2 ? process.argv.slice(2) : PARTS;
if (!wanted.every((part) => PARTS.includes(part))) {
  console.error(`The parts are: ${PARTS.join(", ")}.`);
  process.exit(1);
}

await prepareLibrary();
await preparePages();
const { cleanUp } = await import("./stage.mjs");
const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
console.log(`${cpus().length} × ${cpus()[0]?.model}, ${memory}, Node ${process.versions.node}`);
for (const part of wanted) {
  const { default: measure } = await import(`./parts/${part}.mjs`);
  await measure().finally(cleanUp);
}
