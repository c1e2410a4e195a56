import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "@playwright/test";
import Sqlite from "better-sqlite3";
import { DATABASES } from "../test/databases.ts";
import { startReceiver } from "../test/receiver.ts";
import { test } from "./support/deployment.ts";

const KILLS = Number(process.env.KILLS ?? 4);
const PROPOSALS = KILLS * 15;
const PREBUILT = { DIALBOARD_PAGES: "prebuilt" };

const sourceFor = (receiver) =>
  `for (let n = 0; n < ${PROPOSALS}; n++) site.entry("e" + n, { schema: z.int(), default: 0 });${receiver.declare("audit")}`;

for (const database of DATABASES) {
  test(`on ${database}, killing servers around due times and deliveries doubles and loses nothing`, async ({
    deploy,
  }) => {
    test.setTimeout(60_000 + KILLS * 15_000);
    const receiver = await startReceiver();
    // A slow receiver, so that kills fall inside deliveries.
    receiver.answer = () => sleep(15, 200);
    const project = await deploy(database, sourceFor(receiver));
    const servers = await Promise.all([project.start(PREBUILT), project.start(PREBUILT)]);
    for (let kill = 0; kill < KILLS; kill++) {
      const start = Date.now() + 500;
      for (let n = kill * 15; n < (kill + 1) * 15; n++) {
        const at = new Date(start + (n % 15) * 20).toISOString();
        const body = { registry: "global", changes: [{ key: `e${n}`, value: n + 1 }], at };
        expect((await servers[kill % 2].send("POST", "/proposals", body)).status).toBe(201);
      }
      await sleep(start + Math.random() * 300 - Date.now());
      // Every other time, both die.
      const victims = kill % 2 ? [0, 1] : [0];
      await Promise.all(
        victims.map(async (index) => {
          await servers[index].stop("SIGKILL");
          servers[index] = await project.start(PREBUILT);
        }),
      );
    }

    const delivered = () =>
      [...new Map(receiver.taken.map((event) => [event.id, event])).values()]
        .filter(({ type }) => type === "change_set.applied")
        .map(({ data }) => data.changeSet);
    await expect
      .poll(() => delivered().length, { timeout: 60_000 })
      .toBeGreaterThanOrEqual(PROPOSALS);
    const history = await servers[0].history();
    expect(history.map(({ after }) => after).sort((a, b) => a - b)).toEqual(
      Array.from({ length: PROPOSALS }, (_, n) => n + 1),
    );
    expect(delivered()).toEqual(history.map(({ changeSet }) => changeSet));
    receiver.stop();
  });
}

test("with no server running, run-due applies, ends and delivers", async ({ deploy }) => {
  const receiver = await startReceiver();
  const project = await deploy("SQLite", sourceFor(receiver));
  const server = await project.start(PREBUILT);
  const [soon, later] = ["9998", "9999"].map((year) => `${year}-01-01T00:00:00Z`);
  await server.send("POST", "/proposals", {
    registry: "global",
    changes: [{ key: "e0", value: 1 }],
    at: soon,
    until: later,
  });
  await server.stop();
  const db = new Sqlite(join(project.root, ".dialboard/dialboard.db"));
  for (const [counts, value] of [
    ["1 applied, 0 ended", "1"],
    ["0 applied, 1 ended", "0"],
  ]) {
    db.exec(`update dialboard_proposals set dueAt = '2020-01-01T00:00:00.000Z'`);
    expect(await project.run("run-due")).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(counts),
    });
    expect((await project.run("get global e0")).stdout.trim()).toBe(value);
  }
  db.close();
  expect(receiver.taken.filter(({ type }) => type === "change_set.applied")).toHaveLength(2);
  receiver.stop();
});
