// How the routes that concern owners grow with their number.
import assert from "node:assert/strict";
import { rateOf } from "../load.mjs";
import { readOwner } from "../reads.mjs";
import { figure, medians, percentile, table, timeOf, withTarget } from "../report.mjs";
import { cleanUp, createProject, DATABASES, megabytesOf } from "../stage.mjs";
import { GROUPS, keyOf, OVERRIDES } from "../workload.mjs";

const OWNERS = 1_000_000;
const IMPORTED = 50_000;
const USER = "/registries/user";

/** @type {[work: string, path: string, isRight: (reply: ReturnType<typeof JSON.parse>) => boolean][]} */
const QUESTIONS = [
  [
    "Owner picker, a page",
    `${USER}/owners?cursor=stored:o5`,
    (reply) => reply.owners.length === 25,
  ],
  [
    "Owner picker, one match",
    `${USER}/owners?search=O${OWNERS - 1}`,
    (reply) => reply.owners.length === 1,
  ],
  [
    "An entry's override counts",
    `${USER}/inspect/${keyOf(1)}`,
    (reply) => reply.overrides.owners === OWNERS / 10,
  ],
  [
    "Its overrides, a page",
    `${USER}/overrides/${keyOf(1)}`,
    (reply) => reply.total === OWNERS / 10,
  ],
  [
    "Those with one value",
    `${USER}/overrides/${keyOf(1)}?value=7`,
    (reply) => reply.overrides.length === 25,
  ],
  [
    "Those in one organisation",
    `${USER}/overrides/${keyOf(1)}?group=g0`,
    (reply) => reply.overrides.length === 25,
  ],
  [
    "An organisation's owners, a page",
    `${USER}/owners?group=g0`,
    (reply) => reply.owners.length === 25,
  ],
  ["Groups, a page", `${USER}/groups`, (reply) => reply.groups.length === 100],
  [
    "Groups, one match",
    `${USER}/groups?search=g${GROUPS - 1}`,
    (reply) => reply.groups.length === 1,
  ],
  ["History, first page", "/history", (reply) => reply.changes.length === 50],
  [
    "History without people's own preferences",
    "/history?personal=false",
    (reply) => reply.changes.length < 50,
  ],
  [
    "History, a page far back",
    "/history?registry=user&cursor=1000.0",
    (reply) => reply.changes.length === 50,
  ],
  ["History of one owner", "/history?owner=o7", (reply) => reply.changes.length === 1],
  [
    "History of one entry's shared layer",
    `/history?registry=user&key=${keyOf(1)}&shared=true`,
    (reply) => reply.changes.length === 0,
  ],
  [
    "History of a registry with no changes",
    "/history?registry=global",
    (reply) => reply.changes.length === 0,
  ],
  [
    "History by an author with no changes",
    "/history?author=nobody",
    (reply) => reply.changes.length === 0,
  ],
  ["Overview", "/overview", (reply) => reply.registries[1].ownerCount === OWNERS],
];

/** @typedef {import("../stage.mjs").Server} Server */

/**
 * Reads a random owner every 10 ms while `work` runs, whether or not the last read has returned.
 * @param {Server} server
 * @param {() => Promise<unknown>} work
 */
async function readDuring({ call }, work) {
  /** @type {Promise<number>[]} */
  const reads = [];
  const timer = setInterval(() => {
    const owner = Math.floor(Math.random() * OWNERS);
    reads.push(timeOf(() => call(`/api/v1${USER}/values/${keyOf(1)}?owner=o${owner}`)));
  }, 10);
  await work().finally(() => clearInterval(timer));
  return withTarget(percentile(await Promise.all(reads), 0.99), 50);
}

/** @param {Server} server */
async function exportAll({ url, authorization }) {
  let lines = 0;
  const { body } = await fetch(`${url}/api/v1/export?owners=true`, { headers: { authorization } });
  for await (const bytes of body ?? []) for (const byte of bytes) if (byte === 10) lines++;
  assert(lines > OWNERS * (OVERRIDES + 2));
}

/** @param {string} database */
async function measureOne(database) {
  const server = await (await createProject({ database, owners: OWNERS, inGroups: true })).start();
  const results = new Map();
  const [rate] = await medians(3, () => rateOf(server, readOwner(OWNERS)));
  results.set("Read a random owner's 200", `${figure(rate)}/s`);
  const duringQuestions = await readDuring(server, async () => {
    for (const [work, path, isRight] of QUESTIONS) {
      const ask = () =>
        timeOf(async () => assert(isRight(await server.call(`/api/v1${path}`)), work));
      if (work === "Overview")
        results.set("Overview, the first time", withTarget(await ask(), 2000));
      results.set(work, withTarget(Number((await medians(3, ask))[0]), 200));
    }
  });
  results.set("Other reads during all of these", duringQuestions);

  const owners = Object.fromEntries(
    Array.from({ length: IMPORTED }, (_, n) => [`new${n}`, { [keyOf(1)]: n, [keyOf(3)]: "high" }]),
  );
  const document = { format: 1, registries: { user: { owners } } };
  for (const [name, work] of Object.entries({
    "Export of all owners": () => exportAll(server),
    [`Import of ${figure(IMPORTED)} owners`]: async () =>
      assert.equal((await server.call("/api/v1/import", "POST", document)).count, 2 * IMPORTED),
  })) {
    const reads = await readDuring(server, async () =>
      results.set(name, `${figure((await timeOf(work)) / 1000)} s`),
    );
    results.set(`Other reads during the ${name.split(" ")[0]?.toLowerCase()}`, reads);
  }
  results.set("Memory afterwards", `${figure(megabytesOf(server.pid))} MB`);
  await cleanUp();
  return results;
}

export default async function measure() {
  const columns = [];
  for (const database of DATABASES) columns.push(await measureOne(database));
  const row = table(`${figure(OWNERS)} owners`, ...DATABASES);
  for (const work of columns[0]?.keys() ?? [])
    row(work, ...columns.map((results) => results.get(work)));
}
