// Prints the milliseconds that a new process takes to open its settings and read one.
import assert from "node:assert/strict";
import { timeOf } from "./report.mjs";

const setting = { registry: "global", key: "s0.e1" };
const options = /** @type {const} */ ({ whenUnreachable: "last-known" });
const [way, definitions = ""] = process.argv.slice(2);
const { openSettings } = await import("dialboard");
// An application imports its definitions either way.
await import(definitions);

async function open() {
  if (way === "openSettings") return openSettings(options);
  return (await import("dialboard/server")).createDialboard(options).settings;
}

async function openAndRead() {
  assert.equal(typeof (await (await open()).get(setting)), "number");
}
console.log(await timeOf(openAndRead));
