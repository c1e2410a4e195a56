// What it costs a read that its owner is in a group.

import assert from "node:assert/strict";
import { rateOf } from "../load.mjs";
import { readOwner } from "../reads.mjs";
import { figure, medians, ratio, table } from "../report.mjs";
import { cleanUp, createProject, DATABASES } from "../stage.mjs";
import { GROUPS, keyOf } from "../workload.mjs";

const OWNERS = 100_000;

export default async function measure() {
  const row = table("Read a random owner's 200", "No groups", "Three groups deep", "Ratio");
  for (const database of DATABASES) {
    const start = async (/** @type {boolean} */ inGroups) =>
      (await createProject({ database, owners: OWNERS, inGroups })).start();
    const flat = await start(false);
    const nested = await start(true);
    const { values } = await nested.call("/api/v1/registries/user/values?owner=o1");
    assert.equal(Object.values(values).filter(({ source }) => source === "group").length, 3);
    // A server loads each group's layer once. The rounds are too short to have met every team by chance.
    for (let owner = 0; owner < GROUPS; owner++)
      await nested.call(`/api/v1/registries/user/values/${keyOf(0)}?owner=o${owner}`);
    const [without, within] = await medians(
      5,
      () => rateOf(flat, readOwner(OWNERS)),
      () => rateOf(nested, readOwner(OWNERS)),
    );
    row(
      database,
      `${figure(without)}/s`,
      `${figure(within)}/s`,
      ratio(within, without, { least: 0.7 }),
    );
    await cleanUp();
  }
}
