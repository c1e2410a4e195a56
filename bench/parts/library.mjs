// Reads in process: opening, a warm `get`, a live view, and an owner who is not cached.

import { figure, medians, ratio, table } from "../report.mjs";
import { createProject, DATABASES, installed } from "../stage.mjs";

const WAYS = ["openSettings", "createDialboard"];
const UNLEASH_SDK = "unleash-client@6.12.2";
const OPENING_TARGETS = [
  { entries: 200, milliseconds: 120 },
  { entries: 2000, milliseconds: 250 },
];

/** @param {Parameters<typeof createProject>[0]} workload */
async function createRunner(workload) {
  const { run } = (await createProject(workload)).asApplication();
  return (/** @type {string} */ script) => (/** @type {string} */ way) => async () =>
    run(script, way);
}

async function measureWarmReads() {
  const row = table(
    "Warm `get`",
    "Awaited `Map.get`",
    ...WAYS.flatMap((way) => [`\`${way}\``, "Ratio"]),
  );
  for (const database of DATABASES) {
    const contender = (await createRunner({ database }))("warm-reads.mjs");
    const [map, ...ours] = await medians(3, ...["map", ...WAYS].map(contender));
    const cells = ours.flatMap((time) => [`${figure(time)} ns`, ratio(time, map, { most: 5 })]);
    row(database, `${figure(map)} ns`, ...cells);
  }
}

async function measureLiveReads() {
  const unleash = await installed(UNLEASH_SDK);
  const row = table(
    "`live.get` on PostgreSQL",
    "Unleash's `isEnabled`",
    "Dialboard",
    "Ratio of rates",
  );
  for (const mix of /** @type {const} */ (["plain", "realistic"])) {
    const contender = (await createRunner({ database: "PostgreSQL", mix }))("live-reads.mjs");
    const [theirs, ours] = await medians(3, ...[unleash, "live"].map(contender));
    row(mix, `${figure(theirs)} ns`, `${figure(ours)} ns`, ratio(theirs, ours, { least: 2 }));
  }
}

async function measureOpening() {
  const row = table(
    "Opening, until the first value",
    "Entries",
    ...WAYS.map((way) => `\`${way}\``),
  );
  for (const database of DATABASES)
    for (const { entries, milliseconds } of OPENING_TARGETS) {
      const contender = (await createRunner({ database, entries, mix: "realistic" }))(
        "first-read.mjs",
      );
      const [script, host] = await medians(7, ...WAYS.map(contender));
      const target = `≤ ${milliseconds}${Number(host) > milliseconds ? ", missed" : ""}`;
      row(database, figure(entries), `${figure(script)} ms`, `${figure(host)} ms (${target})`);
    }
}

async function countQueries() {
  const workload = { database: "PostgreSQL", owners: 1000, inGroups: true };
  const queries = await (await createRunner(workload))("chain-queries.mjs")("")();
  table("An owner three groups deep, not cached", "Queries")("PostgreSQL", `${queries} (≤ 2)`);
}

export default async function measure() {
  await measureWarmReads();
  await measureLiveReads();
  await measureOpening();
  await countQueries();
}
