// How late scheduled changes are, and what a webhook costs the writes.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { rateOf } from "../load.mjs";
import { figure, median, medians, percentile, table } from "../report.mjs";
import { afterwards, createProject, DATABASES } from "../stage.mjs";
import { keyOf, storeShared } from "../workload.mjs";
import { flips } from "../writes.mjs";

const PROPOSALS = 50;

/** @param {string} database */
async function measureDelays(database) {
  const project = await createProject({ database });
  const { call } = await project.start();
  // A second process, which competes for each proposal.
  await project.start();
  const start = Date.now() + 3000;
  for (let n = 0; n < PROPOSALS; n++) {
    const at = new Date(start + n * 137).toISOString();
    await call("/api/v1/proposals", "POST", {
      registry: "global",
      changes: [{ key: keyOf(n * 4), value: false }],
      at,
    });
  }
  await sleep(start + PROPOSALS * 137 + 2000 - Date.now());
  /** @type {{ proposals: { at: string, steps: { at: string }[] }[] }} */
  const { proposals } = await call(`/api/v1/proposals?status=applied&limit=${PROPOSALS}`);
  assert.equal(proposals.length, PROPOSALS);
  return proposals.map(({ at, steps }) => Date.parse(String(steps.at(-1)?.at)) - Date.parse(at));
}

/** The source of a webhook, whose receiver either takes everything or never answers. */
async function webhookTo(/** @type {boolean} */ answers) {
  const receiver = createServer((request, response) =>
    request.resume().on("end", () => answers && response.end()),
  );
  await once(receiver.listen(0, "127.0.0.1"), "listening");
  afterwards(() => receiver.close().closeAllConnections());
  const { port } = /** @type {import("node:net").AddressInfo} */ (receiver.address());
  const options = {
    url: `http://127.0.0.1:${port}`,
    secret: `whsec_${btoa("a key for the benchmark, and nothing else")}`,
  };
  return `import { defineWebhook } from "dialboard"; defineWebhook("bench", ${JSON.stringify(options)});`;
}

export default async function measure() {
  const row = table("Proposals and webhooks", ...DATABASES);
  const columns = [];
  for (const database of DATABASES) {
    const delays = await measureDelays(database);
    const rates = [];
    // One after another, since a server that is still delivering would slow the others.
    for (const source of ["", await webhookTo(false), await webhookTo(true)]) {
      const server = await (await createProject({ database, source })).start();
      await storeShared(server.call);
      rates.push(...(await medians(3, rateOf.bind(undefined, server, flips(), undefined))));
      await server.stop();
    }
    columns.push([
      ...[median(delays), percentile(delays, 1)].map((time) => `${figure(time)} ms`),
      ...rates.map((rate) => `${figure(rate)}/s`),
    ]);
  }
  const names = [
    "Delay after the due time, median",
    "The same, worst",
    "Writes with no webhook",
    "With a receiver that never answers",
    "With a receiver that takes them",
  ];
  for (const [index, name] of names.entries())
    row(name, ...columns.map((cells) => String(cells[index])));
}
