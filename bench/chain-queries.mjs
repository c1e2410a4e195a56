// Prints the most queries that PostgreSQL answers for the first read of an owner who is three groups deep.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { createDialboard } from "dialboard/server";
import { startProxy } from "../scripts/database-proxy.mjs";
import { keyOf, overrideOf } from "./workload.mjs";

await import(process.argv[3] ?? "");
const proxy = await startProxy(String(process.env.DIALBOARD_DATABASE_URL));
const { settings, close } = createDialboard({ databaseUrl: proxy.url });
await settings.get({ registry: "user", key: keyOf(0) });
// What follows a start has queries of its own.
await sleep(2000);

let most = 0;
for (let owner = 0; owner < 10; owner++) {
  // After a pause, a read also has to ask what has changed.
  await sleep(400);
  const { key, value } = overrideOf(owner, 0, "plain");
  const { queries } = proxy;
  assert.equal(await settings.get({ registry: "user", key }, { owner: `o${owner}` }), value);
  most = Math.max(most, proxy.queries - queries);
}
console.log(most);
await close();
proxy.close();
