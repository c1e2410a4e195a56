// Opening the settings, and a warm `settings.get` beside an awaited `Map.get`.
import { execFileSync } from "node:child_process";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT } from "../../scripts/checkout.mjs";
import { figure, medians, ratio, table } from "../report.mjs";
import { createProject, DATABASES } from "../stage.mjs";
import { definitionsOf, ENTRIES } from "../workload.mjs";

const WAYS = ["openSettings", "createDialboard"];

/** Returns a function that gives a contender: one of the scripts in `bench`, in a new process. */
async function createApplication(/** @type {string} */ database) {
  const { env } = await createProject({ database });
  const root = String(env.PROJECT_ROOT);
  mkdirSync(join(root, "node_modules"));
  symlinkSync(ROOT, join(root, "node_modules/dialboard"));
  const file = join(root, "imported.mjs");
  writeFileSync(file, definitionsOf(ENTRIES, ["globalSettings"]));
  const options = { env: { NODE_ENV: /** @type {const} */ ("production"), ...env } };
  return (/** @type {string} */ script) => (/** @type {string} */ way) => async () => {
    const args = [join(ROOT, "bench", script), way, pathToFileURL(file).href];
    return Number(execFileSync(process.execPath, args, options));
  };
}

export default async function measure() {
  const results = [];
  for (const database of DATABASES) {
    const contender = await createApplication(database);
    const warm = await medians(3, ...["map", ...WAYS].map(contender("warm-reads.mjs")));
    const opening = await medians(9, ...WAYS.map(contender("first-read.mjs")));
    results.push({ database, warm, opening });
  }

  const warmRow = table(
    "Warm `get`",
    "Awaited `Map.get`",
    ...WAYS.flatMap((way) => [`\`${way}\``, "Ratio"]),
  );
  for (const {
    database,
    warm: [map, ...ours],
  } of results) {
    const cells = ours.flatMap((time) => [`${figure(time)} ns`, ratio(time, map, { most: 5 })]);
    warmRow(database, `${figure(map)} ns`, ...cells);
  }
  const openingRow = table("Opening, until the first value", ...WAYS.map((way) => `\`${way}\``));
  for (const { database, opening } of results)
    openingRow(database, ...opening.map((time) => `${figure(time)} ms`));
}
