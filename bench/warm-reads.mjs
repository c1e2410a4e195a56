// Prints the nanoseconds of one warm read, of a `Map` or of settings. Each has a process of its own,
// so that neither can slow the other down.
import assert from "node:assert/strict";
import { medians, timeOf } from "./report.mjs";
import { ENTRIES, keyOf, sharedValueOf } from "./workload.mjs";

const PASSES = 10_000;
const handles = Array.from({ length: ENTRIES }, (_, n) => ({ registry: "global", key: keyOf(n) }));
const values = handles.map((_, n) => sharedValueOf(n));

/** @returns {Promise<{ get(handle: (typeof handles)[number]): unknown }>} */
async function openStore() {
  const [way, definitions = ""] = process.argv.slice(2);
  if (way === "map") return new Map(handles.map((handle, n) => [handle, values[n]]));
  await import(definitions);
  const settings =
    way === "openSettings"
      ? await (await import("dialboard")).openSettings()
      : (await import("dialboard/server")).createDialboard().settings;
  await settings.change(handles.map((setting, n) => ({ setting, value: values[n] })));
  return settings;
}

const store = await openStore();
async function readAll() {
  for (let pass = 0; pass < PASSES; pass++) {
    let n = 0;
    for (const handle of handles)
      if ((await store.get(handle)) !== values[n++]) assert.fail(handle.key);
  }
}
const [milliseconds] = await medians(7, () => timeOf(readAll));
console.log((Number(milliseconds) * 1e6) / (PASSES * ENTRIES));
