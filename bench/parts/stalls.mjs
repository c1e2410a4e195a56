// What work on 100,000 owners does to the rest of a host: to its event loop, and to other saves.
import assert from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ROOT } from "../../scripts/checkout.mjs";
import { figure, table, timeOf, withTarget } from "../report.mjs";
import { afterwards, callerOf, cleanUp, createProject, DATABASES } from "../stage.mjs";
import { keyOf, VALUES } from "../workload.mjs";

const OWNERS = 100_000;
const MOST_STOP_MS = 100;
const MOST_WAIT_MS = 10_000;
const USER = "/api/v1/registries/user";
const KEY = keyOf(1);

/** @param {Awaited<ReturnType<typeof createProject>>} project */
async function startHost({ env, authorization, linkDefinitions }) {
  const child = fork(join(ROOT, "bench/stalled-host.mjs"), [linkDefinitions(), String(OWNERS)], {
    env: { ...env, NODE_ENV: "production" },
  });
  const exited = once(child, "exit");
  afterwards(() => child.kill("SIGKILL") && exited);
  async function answer() {
    const [message] = await Promise.race([once(child, "message"), exited]);
    assert(child.connected, "The host has stopped.");
    return message.result;
  }
  const target = { url: `http://127.0.0.1:${(await answer()).port}`, authorization };
  return {
    ...target,
    call: callerOf(target),
    /** @param {string[]} work */
    run(...work) {
      child.send(work);
      return answer();
    },
  };
}

/**
 * The operations, in an order in which each finds what it needs.
 * @param {Awaited<ReturnType<typeof startHost>>} host
 * @returns {Record<string, () => Promise<unknown>>}
 */
function operationsOn({ url, authorization, call, run }) {
  const headers = { authorization };
  const ids = Array.from({ length: OWNERS }, (_, n) => `o${n}`);
  const owners = Object.fromEntries(ids.map((id, n) => [id, { [KEY]: n }]));
  const files = { json: JSON.stringify({ format: 1, registries: { user: { owners } } }), yaml: "" };

  /** @type {(reply: Promise<{ count: number }>, more?: number) => Promise<void>} */
  const changesAll = async (reply, more = 0) => assert.equal((await reply).count, OWNERS + more);
  /** @param {string} body */
  async function importFile(body, query = "") {
    const reply = await fetch(`${url}/api/v1/import${query}`, { method: "POST", headers, body });
    await changesAll(reply.json());
  }
  /** @param {"json" | "yaml"} format */
  async function exportFile(format) {
    const reply = await fetch(`${url}/api/v1/export?owners=true&format=${format}`, { headers });
    const text = await reply.text();
    assert(text.includes(`o${OWNERS - 1}`));
    // The other saves go on changing the global registry.
    files[format] = format === "yaml" ? text.replace(/^ {2}global:\n( {4}.*\n)*/m, "") : text;
  }
  async function revertLast(more = 0) {
    const [{ changeSet }] = (await call("/api/v1/history?registry=user&limit=1")).changes;
    await changesAll(call("/api/v1/history/revert", "POST", { changeSet }), more);
  }
  const resetAll = () => changesAll(call(`${USER}/overrides/${KEY}/reset`, "POST", { all: true }));

  return {
    "Preview a JSON import": () => importFile(files.json, "?dryRun=true"),
    "Import JSON": () => importFile(files.json),
    "Export JSON": () => exportFile("json"),
    "Export YAML": () => exportFile("yaml"),
    Overview: () => call("/api/v1/overview"),
    "`getForOwners`": () => run("getForOwners", KEY),
    "Revert the import": () => revertLast(),
    "Import YAML": () => importFile(files.yaml),
    "Reset all": resetAll,
    "Revert the reset": () => revertLast(),
    "Move all, with `changeGroups`": () => run("changeGroups", "all"),
    "Remove their group": () => changesAll(call(`${USER}/groups/all`, "DELETE"), 1),
    "Revert the removal": () => revertLast(1),
    "Move all, over HTTP": () =>
      changesAll(
        call(`${USER}/groups`, "PATCH", { owners: ids.map((owner) => ({ owner, group: null })) }),
      ),
    "Rename the key": () => run("rename", KEY, "orphan"),
    "Make it secret": () => run("encrypt", "orphan"),
    "Rotate the encryption key": () => run("rotate"),
    async Purge() {
      await run("forgetRenames");
      await changesAll(call("/api/v1/purge", "POST", { registry: "user", key: "orphan" }));
    },
    "Erase one owner": () => call(`${USER}/owner?owner=o7`, "DELETE"),
    "Make a group for each": () => run("makeGroups"),
    "List those groups": async () =>
      assert.equal((await call(`${USER}/groups?search=o${OWNERS - 1}`)).groups.length, 1),
  };
}

let saves = 0;

/**
 * Saves on each server while `work` runs. Gives the longest time, and whether any save was refused.
 * @param {import("../load.mjs").Target[]} servers
 * @param {() => Promise<unknown>} work
 */
async function saveDuring(servers, work) {
  let isWorking = true;
  let longest = 0;
  let wasRefused = false;
  const saving = servers.map(async ({ url, authorization }, index) => {
    async function save() {
      const body = JSON.stringify({ changes: [{ key: keyOf(1 + 4 * index), value: ++saves }] });
      const reply = await fetch(url + VALUES, {
        method: "PATCH",
        headers: { authorization },
        body,
      });
      assert([200, 503].includes(reply.status), await reply.text());
      wasRefused ||= !reply.ok;
    }
    while (isWorking) {
      const ms = await timeOf(save);
      longest = Math.max(longest, ms);
      await sleep(100);
    }
  });
  await work().finally(() => {
    isWorking = false;
  });
  await Promise.all(saving);
  return withTarget(longest, MOST_WAIT_MS) + (wasRefused ? ", refused" : "");
}

/** @param {string} database */
async function measureOne(database) {
  const project = await createProject({
    database,
    registries: ["globalSettings", "userPreferences"],
  });
  const host = await startHost(project);
  const servers = [host, await project.start({ DIALBOARD_PAGES: "prebuilt" })];
  // The first request loads the server's code.
  await saveDuring(servers, () => host.call(VALUES));

  /** @type {Map<string, string[]>} */
  const results = new Map();
  for (const [name, work] of Object.entries(operationsOn(host))) {
    await host.run("longestStop");
    let ms = 0;
    const wait = await saveDuring(servers, async () => {
      ms = await timeOf(work);
    });
    const stop = withTarget(await host.run("longestStop"), MOST_STOP_MS);
    results.set(name, [`${figure(ms / 1000)} s`, stop, wait]);
  }
  await cleanUp();
  return results;
}

export default async function measure() {
  const columns = [];
  for (const database of DATABASES) columns.push(await measureOne(database));
  const headings = DATABASES.flatMap((database) => [database, "Longest stop", "Longest save"]);
  const row = table(`${figure(OWNERS)} owners`, ...headings);
  for (const name of columns[0]?.keys() ?? [])
    row(name, ...columns.flatMap((results) => results.get(name) ?? []));
}
