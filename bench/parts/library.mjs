// Opening the settings, and a warm `settings.get` beside an awaited `Map.get`.

import { figure, medians, ratio, table } from "../report.mjs";
import { createProject, DATABASES } from "../stage.mjs";

const WAYS = ["openSettings", "createDialboard"];

export default async function measure() {
  const results = [];
  for (const database of DATABASES) {
    const run = (await createProject({ database })).asApplication();
    const contender = (/** @type {string} */ script) => (/** @type {string} */ way) => async () =>
      run(script, way);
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
