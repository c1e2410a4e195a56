// Prints the nanoseconds of one synchronous read: of a live view, or of Unleash's SDK for Node. Each has
// a process of its own, so that neither can slow the other down.
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { medians, timeOf } from "./report.mjs";
import { ENTRIES, keyOf } from "./workload.mjs";

const PASSES = 2000;
const [way = "", definitions = ""] = process.argv.slice(2);
const numbers = Array.from({ length: ENTRIES }, (_, n) => n);

/** @returns {Promise<(n: number) => unknown>} */
async function openLiveView() {
  await import(definitions);
  const handles = numbers.map((n) => ({ registry: "global", key: keyOf(n) }));
  const live = await (await import("dialboard/server")).createDialboard().settings.live();
  return (n) => live.get(handles[n] ?? assert.fail());
}

/** The flags are the simplest kind, and metrics are off, which is Unleash's best case. It contacts no server. */
async function openUnleash(/** @type {string} */ folder) {
  const { Unleash, InMemStorageProvider } = createRequire(join(folder, "a.js"))("unleash-client");
  const names = numbers.map((n) => `flag-${n}`);
  const data = names.map((name) => ({
    name,
    enabled: true,
    strategies: [{ name: "default", constraints: [] }],
  }));
  const unleash = new Unleash({
    appName: "benchmark",
    url: "http://127.0.0.1:9/api",
    refreshInterval: 0,
    disableMetrics: true,
    storageProvider: new InMemStorageProvider(),
    bootstrap: { data },
  });
  unleash.on("error", () => {});
  while (!unleash.isEnabled(names[0])) await sleep(10);
  return (/** @type {number} */ n) => unleash.isEnabled(names[n]) || undefined;
}

const read = way === "live" ? await openLiveView() : await openUnleash(way);
async function readAll() {
  for (let pass = 0; pass < PASSES; pass++)
    for (const n of numbers) if (read(n) === undefined) assert.fail(String(n));
}
const [milliseconds] = await medians(7, () => timeOf(readAll));
console.log((Number(milliseconds) * 1e6) / (PASSES * ENTRIES));
