import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "@playwright/test";
import { writeProject } from "../scripts/launch.mjs";
import { query, startPostgres } from "../scripts/postgres.mjs";
import { button, field, open, save } from "./support/board.ts";
import { ADA, clientOf, declare, SIGN_IN, test } from "./support/deployment.ts";

const SOURCE = `
  site.entry("title", { schema: z.string(), default: "", title: "Title" });
  site.entry("n", { schema: z.int(), default: 0 });`;

test("servers that start together beside an application's tables share sessions, tokens, limits and events", async ({
  deploy,
}) => {
  const project = await deploy("PostgreSQL", SOURCE);
  const sql = (text) => query(project.env.DIALBOARD_DATABASE_URL, text);
  await sql("create table accounts as select 'theirs' as name");
  const [a, b] = await Promise.all([project.start(), project.start()]);
  const others = await sql(`select relname from pg_class
    where relnamespace = current_schema()::regnamespace and relname not like 'dialboard\\_%'`);
  expect([others, await sql("table accounts")]).toEqual([
    [{ relname: "accounts" }],
    [{ name: "theirs" }],
  ]);

  const { cookie } = await a.signUp();
  const { id, token } = (await a.send("POST", "/tokens", { name: "t", role: "viewer" })).body;
  const callers = [{ cookie }, { authorization: `Bearer ${token}` }].map((sent) =>
    clientOf(b.url, sent),
  );
  const streams = await Promise.all(callers.map((caller) => caller.listen()));
  for (let value = 1; value <= 20; value++) {
    await a.change({ key: "n", value });
    for (const caller of callers) expect((await caller.read("n")).value).toBe(value);
  }
  for (const { changes } of streams) await expect.poll(() => changes).toHaveLength(20);

  await clientOf(a.url, { cookie }).send("POST", "/api/auth/sign-out");
  await a.send("DELETE", `/tokens/${id}`);
  for (const caller of callers) expect((await caller.read("n")).status).toBe(401);
  await Promise.all(streams.map(({ ended }) => ended));

  const guesses = [];
  for (let n = 0; n < 12; n++)
    guesses.push((await [a, b][n % 2].send("POST", SIGN_IN, { ...ADA, password: "wrong" })).status);
  expect(guesses).toEqual([...Array(10).fill(401), 429, 429]);

  await sql("update dialboard_state set format = 999");
  const newer = expect.stringMatching(/format 999.*Upgrade Dialboard/);
  for (const reply of [await a.get("/api/health"), await b.change({ key: "n", value: 0 })])
    expect(reply.body).toMatchObject({ status: 503, detail: newer });
  expect(await project.run("get global n")).toMatchObject({ status: 1, stderr: newer });
});

test("in a rolling deploy, the older server leaves alone what it does not know, and follows a rename", async ({
  deploy,
}) => {
  const project = await deploy("PostgreSQL", SOURCE);
  const older = await project.start();
  await older.change({ key: "title", value: "Before" });
  const { changes } = await older.listen();
  const next = `${SOURCE.replace('"title", {', '"name", { renamedFrom: "title",')}
    site.entry("added", { schema: z.int(), default: 0 });`;
  writeProject(declare(next), project.root);
  const newer = await project.start();
  expect((await older.read("title")).value).toBe("Before");

  await newer.change({ key: "added", value: 1 }, { key: "name", value: "After" });
  expect(await older.read("title")).toEqual({ value: "After", source: "shared", version: 2 });
  await expect.poll(() => changes.at(-1)).toMatchObject({ key: "title", version: 2 });
  expect((await older.change({ key: "title", value: "Lost" })).body.detail).toContain(
    'renamed this to "name"',
  );
  expect((await older.send("POST", "/purge", { registry: "global", key: "name" })).status).toBe(
    409,
  );
  const document = { format: 1, registries: { global: { shared: { n: 5 } } } };
  expect((await older.send("POST", "/import?replace=true", document)).body.count).toBe(1);
  const values = await Promise.all(["added", "name", "n"].map(newer.read));
  expect(values.map(({ value }) => value)).toEqual([1, "After", 5]);
});

test("PostgreSQL crashes under load: requests get 503, the page says so and keeps its draft, and all recovers", async ({
  deploy,
  page,
  context,
}) => {
  const postgres = await startPostgres();
  try {
    const server = await (await deploy("PostgreSQL", SOURCE, postgres.url)).start();
    await server.send("POST", "/accounts", { ...ADA, role: "operator" });
    await page.request.post(server.url + SIGN_IN, { data: ADA });
    await open(page, `${server.url}/registries/global`);
    await field(page, "Title").fill("My draft");
    const { changes } = await server.listen();

    const statuses = new Set();
    const acknowledged = [];
    let [isLoading, next] = [true, 0];
    const load = [1, 2, 3, 4].map(async () => {
      for (let round = 0; isLoading && round < 5000; round++) {
        const value = ++next;
        const [write, read] = [await server.change({ key: "n", value }), await server.get("/me")];
        statuses.add(write.status).add(read.status);
        if (write.status === 200) acknowledged.push(value);
        await sleep(write.status === 200 ? 20 : 100);
      }
    });
    await expect.poll(() => acknowledged.length).toBeGreaterThan(20);
    await postgres.stop();

    await button(page, "Save").click();
    await expect(page.getByRole("region", { name: "Pending edits" })).toContainText(
      /database is unreachable.*Your edits are still here/,
    );
    expect([(await server.get("/api/health")).status, (await server.read("n")).status]).toEqual([
      503, 503,
    ]);
    const second = await context.newPage();
    expect((await second.goto(`${server.url}/history`)).status()).toBe(503);
    await expect(second.getByRole("heading")).toHaveText("Dialboard can't use its database");

    const before = acknowledged.length;
    await postgres.start();
    await expect.poll(() => acknowledged.length).toBeGreaterThan(before + 20);
    isLoading = false;
    await Promise.all(load);
    await expect(second.getByRole("heading", { level: 1 })).toHaveText("History");
    await expect(page.getByText("may be out of date")).toBeHidden();
    await save(page);
    expect([(await server.read("title")).value, [...statuses].sort()]).toEqual([
      "My draft",
      [200, 503],
    ]);

    const { version } = await server.read("n");
    const history = (await server.history()).map(({ after }) => after);
    expect(history).toEqual(expect.arrayContaining(acknowledged));
    await expect.poll(() => changes.filter(({ key }) => key === "n")).toHaveLength(version);
  } finally {
    await postgres.remove();
  }
});
