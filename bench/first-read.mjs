// Prints the milliseconds that a new process takes to open its settings and read one.
import assert from "node:assert/strict";
import { timeOf } from "./report.mjs";

const setting = { registry: "global", key: "s0.e1" };
const [way, definitions = ""] = process.argv.slice(2);
const { openSettings } = await import("dialboard");
// An application imports its definitions either way.
await import(definitions);

async function open() {
  if (way === "openSettings") return openSettings();
  return (await import("dialboard/server")).createDialboard().settings;
}

console.log(
  await timeOf(async () => assert.equal(typeof (await (await open()).get(setting)), "number")),
);
