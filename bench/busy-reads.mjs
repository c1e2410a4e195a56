// Prints the rates of reads in process, while nobody saves and with a shared save every second.
import assert from "node:assert/strict";
import { userPreferences } from "dialboard";
import { createDialboard } from "dialboard/server";
import { medians } from "./report.mjs";
import { whileSaving } from "./saving-meanwhile.mjs";
import { ENTRIES, keyOf, overrideOf } from "./workload.mjs";

const OWNERS = 500;
const SECONDS = 2;
const [mix, definitions = ""] = process.argv.slice(2);
assert(mix === "plain" || mix === "realistic");
await import(definitions);
const { settings } = createDialboard();
const handles = Array.from({ length: ENTRIES }, (_, n) => ({ registry: "user", key: keyOf(n) }));

/** @type {Record<string, () => Promise<number>>} Each gives the number of reads that it made. */
const READS = {
  async getAll() {
    const owner = Math.floor(Math.random() * OWNERS);
    const values = await settings.getAll(userPreferences, { owner: `o${owner}` });
    // An owner's overrides are all of one kind, and durations are read as numbers.
    const { key, value } = overrideOf(owner, 0, mix);
    assert(values[key] === value || values[key] === Number.parseInt(value.slice(2), 10) * 60_000);
    return 1;
  },
  async get() {
    for (const handle of handles) assert.notEqual(await settings.get(handle), undefined);
    return ENTRIES;
  },
};

/** @param {() => Promise<number>} read */
async function rateOf(read) {
  const start = performance.now();
  let reads = 0;
  while (performance.now() - start < SECONDS * 1000) reads += await read();
  return (reads * 1000) / (performance.now() - start);
}

const save = (/** @type {number} */ value) =>
  settings.set({ registry: "user", key: keyOf(1) }, value);
/** @type {Record<string, number[]>} */
const rates = {};
for (const [name, read] of Object.entries(READS))
  rates[name] = await medians(
    3,
    () => rateOf(read),
    () => whileSaving(save, () => rateOf(read)),
  );
console.log(JSON.stringify(rates));
