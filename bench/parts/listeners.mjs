// From sending a save to one server until each of many listeners on another has heard of it.
import assert from "node:assert/strict";
import { once } from "node:events";
import { get } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { figure, median, percentile, table } from "../report.mjs";
import { createProject, DATABASES, visit } from "../stage.mjs";
import { keyOf, VALUES } from "../workload.mjs";

const LISTENERS = 1000;
const WARM_UP = 10;
const SAVES = 100;

export default async function measure() {
  const row = table(`Save to ${figure(LISTENERS)} listeners`, "Median", "99th percentile", "Worst");
  for (const database of DATABASES) {
    const project = await createProject({ database });
    const writing = await project.start();
    const listening = await project.start();
    await visit(listening);
    /** @type {number[]} */
    const sentAt = [];
    /** @type {number[]} */
    const delays = [];
    const streams = [];
    for (let n = 0; n < LISTENERS; n++) {
      const headers = { authorization: listening.authorization };
      const [stream] = await once(
        get(`${listening.url}/api/v1/events`, { headers, agent: false }),
        "response",
      );
      assert.equal(stream.statusCode, 200);
      stream.setEncoding("utf8").on("data", (/** @type {string} */ text) => {
        for (const [, version] of text.matchAll(/"version":(\d+)/g))
          if (Number(version) > WARM_UP)
            delays.push(performance.now() - Number(sentAt[Number(version)]));
      });
      streams.push(stream);
    }
    for (let version = 1; version <= WARM_UP + SAVES; version++) {
      sentAt[version] = performance.now();
      await writing.call(VALUES, "PATCH", { changes: [{ key: keyOf(1), value: version + 1 }] });
      // Uneven, so that the saves fall anywhere between two of the other server's looks.
      await sleep(100 + Math.random() * 150);
    }
    await sleep(1000);
    for (const stream of streams) stream.destroy();
    assert.equal(delays.length, LISTENERS * SAVES);
    const times = [median(delays), percentile(delays, 0.99), percentile(delays, 1)];
    row(database, ...times.map((time) => `${figure(time)} ms`));
  }
}
