import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "@playwright/test";
import Sqlite from "better-sqlite3";
import pg from "pg";
import { DATABASES } from "../test/databases.ts";
import { test, VALUES } from "./support/deployment.ts";

// `npm run soak` raises these.
const KILLS = Number(process.env.KILLS ?? 5);
const INCREMENTS = Number(process.env.INCREMENTS ?? 400);
const WRITERS = 8;
const CLIENTS = 16;

const SOURCE = `
  site.entry("n", { schema: z.int(), default: 0 });
  site.entry("text", { schema: z.string(), default: "" });
  for (let i = 0; i < ${WRITERS}; i++)
    for (const half of ["a", "b"]) site.entry(half + i, { schema: z.int(), default: 0 });
  site.entry("slow", { schema: z.int(), default: 0, async validate() {
    console.log("validating");
    await new Promise((resolve) => setTimeout(resolve, 1500));
  } });`;

const times = (count, work) => Promise.all(Array.from({ length: count }, (_, n) => work(n)));
const upTo = (count) => Array.from({ length: count }, (_, n) => n + 1);

for (const database of DATABASES) {
  test(`${database}: kill -9 during writes loses nothing that was acknowledged, and halves nothing @soak`, async ({
    deploy,
  }) => {
    test.setTimeout(60_000 + KILLS * 15_000);
    const project = await deploy(database, SOURCE);
    let server = await project.start();
    const counts = Array(WRITERS).fill(0);
    let [acknowledged, unacknowledged] = [0, 0];

    for (let kill = 0; kill < KILLS; kill++) {
      const killAt = acknowledged + 40;
      const writing = times(WRITERS, async (writer) => {
        for (;;) {
          const value = counts[writer] + 1;
          const changes = ["a", "b"].map((half) => ({ key: half + writer, value }));
          const reply = await server.change(...changes).catch(() => {});
          if (!reply) return;
          expect(reply.status).toBe(200);
          counts[writer] = value;
          acknowledged++;
        }
      });
      await expect.poll(() => acknowledged, { intervals: [5] }).toBeGreaterThan(killAt);
      await sleep((kill * 7) % 50);
      await server.stop("SIGKILL");
      await writing;

      server = await project.start();
      const { values } = (await server.get(VALUES)).body;
      for (const [writer, count] of counts.entries()) {
        const [a, b] = [values[`a${writer}`], values[`b${writer}`]];
        // The one write that was under way may have been stored, with only its reply lost.
        expect([count, count + 1]).toContain(a.value);
        expect([b, a.version]).toEqual([a, a.value]);
        unacknowledged += a.value - count;
        counts[writer] = a.value;
      }
    }

    const history = await server.history();
    for (const [writer, count] of counts.entries()) {
      const [a, b] = ["a", "b"].map((half) => history.filter(({ key }) => key === half + writer));
      const steps = upTo(count).map((n) => [n - 1, n]);
      for (const half of [a, b])
        expect(half.map(({ before = 0, after }) => [before, after])).toEqual(steps);
      expect(a.map(({ changeSet }) => changeSet)).toEqual(b.map(({ changeSet }) => changeSet));
    }
    console.log(
      `${database}: ${KILLS} kills, ${acknowledged} acknowledged, ${unacknowledged} stored without a reply`,
    );
  });

  test(`${database}: a counter that many clients of two servers increment is exact, and heard in order @soak`, async ({
    deploy,
  }) => {
    test.setTimeout(60_000 + INCREMENTS * 100);
    const project = await deploy(database, SOURCE);
    const servers = await Promise.all([project.start(), project.start()]);
    const streams = await Promise.all(servers.map((server) => server.listen()));
    let [left, conflicts] = [INCREMENTS, 0];

    await times(CLIENTS, async (client) => {
      while (left-- > 0) {
        for (;;) {
          const { value, version } = await servers[client % 2].read("n");
          const { status } = await servers[left & 1].change({
            key: "n",
            value: value + 1,
            version,
          });
          if (status === 200) break;
          if (status !== 409) throw new Error(`An increment got ${status}.`);
          conflicts++;
        }
      }
    });

    for (const server of servers) expect((await server.read("n")).value).toBe(INCREMENTS);
    expect(conflicts).toBeGreaterThan(0);
    expect((await servers[0].history()).map(({ after }) => after)).toEqual(upTo(INCREMENTS));
    for (const { changes } of streams)
      await expect.poll(() => changes.map(({ version }) => version)).toEqual(upTo(INCREMENTS));
    console.log(`${database}: ${INCREMENTS} increments, ${conflicts} conflicts`);
  });

  test(`${database}: a locked database refuses writes clearly and still reads, and SIGTERM finishes what is in flight`, async ({
    deploy,
  }) => {
    const project = await deploy(database, SOURCE);
    const server = await project.start();
    await server.change({ key: "n", value: 1 });

    const unlock = await lock(project);
    let refusals;
    // More than there are connections, and many of them to one value.
    const writing = [
      times(12, () => server.change({ key: "n", value: 2 })),
      times(12, () => server.send("POST", "/tokens", { name: "t", role: "viewer" })),
    ];
    Promise.all(writing).then((replies) => {
      refusals = replies.flat().map(({ body }) => body);
    });
    await sleep(300);
    expect([(await server.history()).length, refusals]).toEqual([1, undefined]);
    await expect
      .poll(() => refusals)
      .toMatchObject(Array(24).fill({ status: 503, detail: expect.stringContaining("locked") }));
    await unlock();
    expect((await server.change({ key: "n", value: 3 })).body.values.n.version).toBe(2);

    const stream = await server.listen();
    const saving = server.change({ key: "slow", value: 4 });
    await expect.poll(() => server.output.stdout).toContain("validating");
    const stopping = server.stop("SIGTERM");
    await stream.ended;
    await expect(server.get("/api/health")).rejects.toThrow();
    expect([(await saving).status, await stopping]).toEqual([200, 0]);
    expect((await project.run("get global slow")).stdout).toBe("4\n");
  });
}

async function lock({ root, env }) {
  if (!env.DIALBOARD_DATABASE_URL) {
    const file = new Sqlite(join(root, ".dialboard/dialboard.db")).exec("begin exclusive");
    return () => file.close();
  }
  const client = new pg.Client(env.DIALBOARD_DATABASE_URL);
  await client.connect();
  await client.query("begin; select * from dialboard_state for update");
  return () => client.end();
}

test("SQLite: a disk with no room refuses writes clearly, and the file stays sound", async ({
  deploy,
}) => {
  const project = await deploy("SQLite", SOURCE);
  // A limit on the size of files fails a write as a full disk does, and needs no rights.
  const cramped = await project.start({}, { fileBlocks: 4096 });
  const textOf = (n) => String(n).repeat(100_000);
  let [saved, reply] = [0, undefined];
  for (; saved < 100; saved++) {
    reply = await cramped.change(
      { key: "text", value: textOf(saved + 1) },
      { key: "n", value: saved + 1 },
    );
    if (reply.status !== 200) break;
  }
  expect(saved).toBeGreaterThan(0);
  expect(reply.body).toMatchObject({ status: 503, detail: expect.stringContaining("may be full") });
  expect((await cramped.read("text")).value).toBe(textOf(saved));
  await cramped.stop();

  const file = new Sqlite(join(project.root, ".dialboard/dialboard.db"));
  expect(file.pragma("integrity_check", { simple: true })).toBe("ok");
  file.close();
  const roomy = await project.start();
  expect(await roomy.history()).toHaveLength(saved * 2);
  expect((await roomy.change({ key: "n", value: 0, version: saved })).status).toBe(200);
});
