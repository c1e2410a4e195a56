// A host under load, through outages and restarts of its database, and rolling restarts of its own.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { ROOT } from "../../scripts/checkout.mjs";
import { startProxy } from "../../scripts/database-proxy.mjs";
import { startPostgres } from "../../scripts/postgres.mjs";
import { figure, median, table, timeOf } from "../report.mjs";
import { afterwards, createProject } from "../stage.mjs";
import { keyOf, VALUES } from "../workload.mjs";

const OUTAGES = Number(process.env.OUTAGES ?? 100);
const OWNERS = Array.from({ length: 20 }, (_, n) => `o${n}`);
const VISITORS = 8;
const FAULTS = /** @type {const} */ (["refuse", "silence", "freeze", "slow", "crash"]);

const outages = fc.sample(
  fc.noBias(
    fc.record({
      fault: fc.constantFrom(...FAULTS),
      milliseconds: fc.integer({ min: 200, max: 3000 }),
      restartsHost: fc.constantFrom(true, false, false),
    }),
  ),
  { seed: Number(process.env.SEED ?? 1), numRuns: OUTAGES },
);

/**
 * Starts a process of the host, and waits for its first page, as a load balancer does.
 * @param {Record<string, string>} env
 * @param {string} definitions
 */
async function startHost(env, definitions) {
  const child = spawn(process.execPath, [join(ROOT, "bench/outage-host.mjs"), definitions], {
    env: { NODE_ENV: "production", ...env },
    stdio: ["ignore", "pipe", "ignore"],
  });
  const exited = once(child, "exit");
  afterwards(() => child.kill("SIGKILL"));
  const url = `http://127.0.0.1:${JSON.parse((await once(child.stdout, "data"))[0]).port}`;
  const page = async (owner = "") => {
    const reply = await fetch(`${url}/${owner}`);
    const text = await reply.text();
    return reply.ok ? /** @type {number[]} */ (JSON.parse(text)) : undefined;
  };
  const firstPageMs = await timeOf(async () => assert(await page(), "The first page failed."));
  return {
    page,
    firstPageMs,
    /** The owners whose pages it has served, and whose layers it therefore knows. */
    known: new Set([""]),
    visits: new Set(),
    stop: () => timeOf(async () => child.kill("SIGTERM") && (await exited)),
  };
}

/** @typedef {Awaited<ReturnType<typeof startHost>>} Host */

/**
 * Visits pages until `stop` is called. Half are a stranger's, and half an owner's.
 * @param {Host[]} hosts
 */
function startVisitors(hosts) {
  const counts = { pages: 0, failed: 0, slowestMs: 0, unknown: 0 };
  let isRunning = true;

  /** @type {(host: Host, owner: string) => Promise<void>} */
  async function visit(host, owner) {
    const isKnown = host.known.has(owner);
    const start = performance.now();
    const values = await host.page(owner).catch(() => undefined);
    if (values) host.known.add(owner);
    if (!isKnown) return void counts.unknown++;
    counts.pages++;
    counts.slowestMs = Math.max(counts.slowestMs, performance.now() - start);
    if (!values) counts.failed++;
  }

  async function run(/** @type {number} */ visitor) {
    for (let turn = visitor; isRunning; turn++) {
      const host = hosts[visitor % hosts.length];
      assert(host);
      const owner = turn % 2 === 0 ? "" : String(OWNERS[Math.floor(Math.random() * OWNERS.length)]);
      // A visit that waits for a layer which is not known holds up no other.
      const visiting = visit(host, owner).finally(() => host.visits.delete(visiting));
      host.visits.add(visiting);
      await sleep(20);
    }
  }
  const running = Array.from({ length: VISITORS }, (_, visitor) => run(visitor));
  return {
    counts,
    async stop() {
      isRunning = false;
      await Promise.all(running);
    },
  };
}

/**
 * Resolves once every page of every host has the value.
 * @param {Host[]} hosts
 * @param {number} value
 */
async function waitUntilCurrent(hosts, value) {
  for (const host of hosts)
    for (let tries = 0; ; tries++) {
      const pages = await Promise.all(OWNERS.map(host.page));
      if (pages.every((values) => values?.every((each) => each === value))) break;
      assert(tries < 1000, "A host has not recovered.");
      await sleep(30);
    }
}

export default async function measure() {
  const postgres = await startPostgres();
  afterwards(postgres.remove);
  const project = await createProject({
    database: "PostgreSQL",
    owners: 1,
    postgres: postgres.url,
  });
  const admin = await project.start({ DIALBOARD_PAGES: "prebuilt" });
  const proxy = await startProxy(String(project.env.DIALBOARD_DATABASE_URL));
  afterwards(proxy.close);
  const { definitions } = project.asApplication();
  const start = () => startHost({ ...project.env, DIALBOARD_DATABASE_URL: proxy.url }, definitions);

  async function save(/** @type {number} */ value) {
    const body = { changes: [{ key: keyOf(1), value }] };
    const paths = OWNERS.map((owner) => `/api/v1/registries/user/values?owner=${owner}`);
    await Promise.all([VALUES, ...paths].map((path) => admin.call(path, "PATCH", body)));
  }
  await save(0);
  const hosts = [await start(), await start()];
  await waitUntilCurrent(hosts, 0);
  const visitors = startVisitors(hosts);
  /** @type {Record<"recovery" | "firstPage" | "exit", number[]>} */
  const times = { recovery: [], firstPage: [], exit: [] };

  async function replace(/** @type {number} */ place) {
    const next = await start();
    const [old] = hosts.splice(place, 1, next);
    await Promise.all(old?.visits ?? []);
    times.firstPage.push(next.firstPageMs);
    times.exit.push(Number(await old?.stop()));
  }

  for (const [index, { fault, milliseconds, restartsHost }] of outages.entries()) {
    const value = index + 1;
    if (fault === "crash") await postgres.stop();
    else if (fault === "slow") proxy.latencyMs = 400;
    else proxy[fault]();
    if (fault !== "crash") await save(value);
    await Promise.all([sleep(milliseconds), restartsHost && replace(index % hosts.length)]);
    if (fault === "crash") await postgres.start();
    proxy.restore();
    const recovery = await timeOf(async () => {
      if (fault === "crash") await save(value);
      await waitUntilCurrent(hosts, value);
    });
    times.recovery.push(recovery);
  }
  await visitors.stop();

  const { pages, failed, slowestMs, unknown } = visitors.counts;
  const spread = (/** @type {number[]} */ all) =>
    `median ${figure(median(all))} ms, worst ${figure(Math.max(...all))} ms`;
  const row = table(
    `${OUTAGES} outages, ${times.exit.length} restarts of the host`,
    "Result",
    "Target",
  );
  row("Failed pages of a known layer", `${failed} of ${figure(pages)}`, "0");
  row("The slowest of those pages", `${figure(slowestMs)} ms`, "250 ms");
  row("Every value current after recovery", spread(times.recovery), "2,000 ms");
  row("Pages of an owner whom a new process did not know yet", figure(unknown), "");
  row("A new process's first page", spread(times.firstPage), "");
  row("Exit after SIGTERM", spread(times.exit), "1,000 ms");

  // A process that has just started or recovered still has work to do.
  await sleep(3000);
  const { queries } = proxy;
  await sleep(60_000);
  row(
    "Queries of one process in an idle minute",
    figure((proxy.queries - queries) / hosts.length),
    "2",
  );
}
