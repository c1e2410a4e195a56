// How the routes that concern owners grow with their number.
import assert from "node:assert/strict";
import { rateOf } from "../load.mjs";
import { readOwner } from "../reads.mjs";
import { figure, medians, table, timeOf } from "../report.mjs";
import { cleanUp, createProject, DATABASES, megabytesOf } from "../stage.mjs";
import { keyOf, OVERRIDES } from "../workload.mjs";

const SIZES = [100_000, 1_000_000];
const USER = "/registries/user";

/**
 * @param {number} owners
 * @returns {[work: string, path: string, isRight: (reply: ReturnType<typeof JSON.parse>) => boolean][]}
 */
const questions = (owners) => [
  [
    "Owner picker, a page",
    `${USER}/owners?cursor=stored:o5`,
    (reply) => reply.owners.length === 25,
  ],
  [
    "Owner picker, one match",
    `${USER}/owners?search=O${owners - 1}`,
    (reply) => reply.owners.length === 1,
  ],
  [
    "An entry's override counts",
    `${USER}/inspect/${keyOf(1)}`,
    (reply) => reply.overrides.owners === owners / 10,
  ],
  ["History, first page", "/history", (reply) => reply.changes.length === 50],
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
  ["Overview", "/overview", (reply) => reply.registries[1].ownerCount === owners],
];

/**
 * @param {string} database
 * @param {number} owners
 */
async function measureOne(database, owners) {
  const server = await (await createProject({ database, owners })).start();
  const results = new Map();
  const [rate] = await medians(3, () => rateOf(server, readOwner(owners)));
  results.set("Read a random owner's 200", `${figure(rate)}/s`);
  for (const [work, path, isRight] of questions(owners)) {
    const ask = () =>
      timeOf(async () => assert(isRight(await server.call(`/api/v1${path}`)), work));
    const first = await ask();
    if (work === "Overview") results.set("Overview, the first time", `${figure(first)} ms`);
    results.set(work, `${figure((await medians(3, ask))[0])} ms`);
  }

  let lines = 0;
  const exporting = await timeOf(async () => {
    const headers = { authorization: server.authorization };
    const { body } = await fetch(`${server.url}/api/v1/export?owners=true`, { headers });
    for await (const bytes of body ?? []) for (const byte of bytes) if (byte === 10) lines++;
  });
  assert(lines > owners * (OVERRIDES + 2));
  results.set("Export, once", `${figure(exporting / 1000)} s`);
  results.set("Memory afterwards", `${figure(megabytesOf(server.pid))} MB`);
  await cleanUp();
  return results;
}

export default async function measure() {
  const columns = new Map();
  for (const database of DATABASES)
    for (const owners of SIZES)
      columns.set(`${database}, ${figure(owners)}`, await measureOne(database, owners));
  const row = table("Owners", ...columns.keys());
  const all = [...columns.values()];
  for (const work of all[0].keys()) row(work, ...all.map((results) => results.get(work)));
}
