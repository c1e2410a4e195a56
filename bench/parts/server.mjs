// Requests a second and memory, beside a bare Node server and Unleash.

import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { startUnleash, togglePath } from "../baselines/unleash.mjs";
import { rateOf } from "../load.mjs";
import { readAll, readOne, readOwner, readUnleashFeatures, readUnleashUser } from "../reads.mjs";
import { figure, medians, ratio, table } from "../report.mjs";
import { createProject, DATABASES, megabytesOf, startBaseline, visit } from "../stage.mjs";
import { ENTRIES, keyOf, storeShared, VALUES } from "../workload.mjs";
import { flips } from "../writes.mjs";

const OWNERS = 100_000;
const ROUNDS = 5;

export default async function measure() {
  const bareFile = fileURLToPath(new URL("../baselines/bare-server.mjs", import.meta.url));
  const bare = { ...(await startBaseline([bareFile])), authorization: "none" };
  const unleash = await startUnleash(ENTRIES);
  /** @type {import("../stage.mjs").Server[]} */
  const servers = [];
  for (const database of DATABASES) {
    const server = await (await createProject({ database, owners: OWNERS })).start();
    await storeShared(server.call);
    await visit(server);
    servers.push(server);
  }

  const row = table("Work", "Baseline", ...DATABASES.flatMap((database) => [database, "Ratio"]));
  /**
   * @param {string} work
   * @param {string} baselineName
   * @param {() => Promise<number>} baseline
   * @param {() => (connection: number) => import("../load.mjs").Call} createCalls
   * @param {number[]} targets For SQLite, and for PostgreSQL.
   */
  async function compare(work, baselineName, baseline, createCalls, targets) {
    const contenders = servers.map((server) =>
      rateOf.bind(undefined, server, createCalls(), undefined),
    );
    const [theirs, ...ours] = await medians(ROUNDS, baseline, ...contenders);
    const cells = ours.flatMap((rate, n) => [
      `${figure(rate)}/s`,
      ratio(rate, theirs, { least: Number(targets[DATABASES[n] === "SQLite" ? 0 : 1]) }),
    ]);
    row(work, `${baselineName}: ${figure(theirs)}/s`, ...cells);
  }

  const toggles = Array(ENTRIES).fill(0);
  const toggle = (/** @type {number} */ flag) => {
    toggles[flag]++;
    const path = togglePath(flag, toggles[flag] % 2 === 0);
    return { method: "POST", path, body: "{}", isRight: () => true };
  };

  await compare(
    "Read one shared value",
    "Bare `node:http`",
    () => rateOf(bare, readOne),
    () => readOne,
    [0.3, 0.3],
  );
  await compare(
    "Read 200 shared values",
    "Unleash",
    () => rateOf(unleash.as("client"), readUnleashFeatures),
    () => readAll,
    [5, 5],
  );
  await compare(
    "Read a random owner's 200",
    "Unleash",
    () => rateOf(unleash.as("frontend"), readUnleashUser(OWNERS)),
    () => readOwner(OWNERS),
    [10, 5],
  );
  await compare(
    "Durable, logged write",
    "Unleash",
    () => rateOf(unleash.as("admin"), toggle),
    flips,
    [5, 6],
  );

  const theirs = megabytesOf(unleash.pid);
  const ours = servers.map(({ pid }) => megabytesOf(pid));
  row(
    "Memory after the load",
    `Unleash: ${figure(theirs)} MB`,
    ...ours.flatMap((size) => [`${figure(size)} MB`, ratio(size, theirs, { most: 1 })]),
  );

  const { environments } = await unleash.call("/api/admin/projects/default/features/flag-0");
  const development = environments.find(
    (/** @type {{ name: string }} */ { name }) => name === "development",
  );
  assert.equal(development.enabled, toggles[0] % 2 === 0);
  for (const { call } of servers) {
    const { changes } = await call(`/api/v1/history?registry=global&key=${keyOf(0)}&limit=1`);
    assert.equal(changes[0].version, (await call(`${VALUES}/${keyOf(0)}`)).version);
  }
}
