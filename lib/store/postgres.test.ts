import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { sql } from "kysely";
import { beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { query } from "../../scripts/postgres.mjs";
import { newDatabase } from "../../test/databases.ts";
import { openProject } from "../../test/project.ts";
import { unreliableLink } from "../../test/unreliable-link.ts";
import { backUp } from "./backup.ts";
import { createChangeFeed } from "./change-feed.ts";
import { openDatabase } from "./open-database.ts";
import { connectPostgres } from "./postgres.ts";
import { inWriteLock } from "./write-lock.ts";

beforeEach(() => void vi.spyOn(console, "error").mockImplementation(() => {}));

const N = { registry: "global", key: "n" };
const SOURCE = 'for (const key of ["n", "m"]) site.entry(key, { schema: z.int(), default: 0 });';
const eventually = (read) => expect.poll(read, { timeout: 20_000 });

/** A server with a good connection, and an application and a server with a bad one. */
async function openWithLink() {
  const env = await newDatabase("PostgreSQL");
  const link = await unreliableLink(env.DIALBOARD_DATABASE_URL);
  const project = await openProject(SOURCE, {}, env);
  env.DIALBOARD_DATABASE_URL = link.url;
  const behind = project.client(project.admin.sentHeaders, await project.openAnother());
  return { link, admin: project.admin, behind, settings: await project.openSettings() };
}

test("a notification makes the feed poll before its timer does", async () => {
  const env = await newDatabase("PostgreSQL");
  const { admin } = await openProject(SOURCE, {}, env);
  const connection = await connectPostgres(env.DIALBOARD_DATABASE_URL);
  const feed = await createChangeFeed({ ...connection, pollMs: 600_000, idlePollMs: 600_000 });
  onTestFinished(() => {
    feed.close();
    return connection.close();
  });
  const before = feed.state.lastChangeSet;
  feed.watch("subscription");
  await admin.set("global", "n", 1);
  await eventually(() => feed.state.lastChangeSet).toBe(before + 1);
});

test("lost notifications and dropped connections leave nothing stale, and skip no event", async () => {
  const { link, admin, behind, settings } = await openWithLink();
  const heard = [];
  settings.subscribe(({ newValue }) => heard.push(newValue));
  const { stream } = await behind.get("/events");
  link.dropsNotifications = true;
  for (const value of [1, 2, 3, 4]) {
    if (value > 2) link.cut();
    await admin.set("global", "n", value);
    await eventually(() => settings.get(N)).toBe(value);
  }
  expect(link.notifications).toBeGreaterThan(0);
  await eventually(() => heard).toEqual([1, 2, 3, 4]);
  await eventually(() => stream.events.slice(1).map(({ version }) => version)).toEqual([
    1, 2, 3, 4,
  ]);
});

test("when the database stops responding, cached reads fail rather than go stale, and stuck writes time out", async () => {
  const { link, admin, behind, settings } = await openWithLink();
  await settings.set(N, 1);
  await behind.set("global", "m", 1);
  expect(await settings.get(N)).toBe(1);
  link.freeze();
  await admin.set("global", "n", 2);

  const stuck = expect(settings.set(N, 3)).rejects.toMatchObject({ code: "unavailable" });
  expect((await behind.read("global", "n")).status).toBe(503);
  await stuck;
  await eventually(() => settings.get(N)).toBe(2);
  await eventually(async () => (await behind.set("global", "m", 2)).status).toBe(200);
});

test("a writer that began later can't commit first, so a follower of the log misses nothing", async () => {
  const env = await newDatabase("PostgreSQL");
  const project = await openProject(SOURCE, {}, env);
  const other = project.client(project.admin.sentHeaders, await project.openAnother());
  const waiting = "select 1 from pg_locks where not granted";
  let later;
  await inWriteLock(project.db, async () => {
    later = other.set("global", "n", 1);
    await eventually(() => query(env.DIALBOARD_DATABASE_URL, waiting)).not.toEqual([]);
    expect(await project.log()).toEqual([]);
  });
  expect((await later).status).toBe(200);
});

test("processes that start together migrate once, whatever the database's isolation level", async () => {
  const url = `${(await newDatabase("PostgreSQL")).DIALBOARD_DATABASE_URL}${encodeURIComponent(" -c default_transaction_isolation=serializable")}`;
  const opened = await Promise.all([1, 2, 3, 4].map(() => openDatabase({ url })));
  await Promise.all(opened.map(({ db }) => inWriteLock(db, async () => {})));
  expect(await query(url, "select id from dialboard_state")).toEqual([{ id: 1 }]);
  await Promise.all(opened.map(({ close }) => close()));
});

test("a database that can't hold every character is refused, and the message has no password", async () => {
  const url = new URL(process.env.TEST_POSTGRES_URL);
  await query(url.href, "create database latin template template0 encoding LATIN1");
  url.pathname = "/latin";
  await expect(openDatabase({ url: url.href })).rejects.toThrow(
    `Can't open the database postgres://${url.host}/latin: its encoding is LATIN1, and must be UTF8.`,
  );
});

test("a backup gets its final file name only when it is complete", async () => {
  const env = await newDatabase("PostgreSQL");
  const { db, root } = await openProject(SOURCE, {}, env);
  const file = join(root, "backup.db");
  let backingUp;
  await db.transaction().execute(async (trx) => {
    await sql`lock dialboard_tokens`.execute(trx);
    backingUp = backUp(db, file);
    const waiting =
      "select 1 from pg_locks where relation = 'dialboard_tokens'::regclass and not granted";
    await eventually(() => query(env.DIALBOARD_DATABASE_URL, waiting)).toHaveLength(1);
    expect(existsSync(file)).toBe(false);
  });
  await backingUp;
  expect(readdirSync(root).sort()).toEqual(["backup.db", "lib"]);
});

const DATE_STYLES = ["SQL,DMY", "SQL,MDY", "German", "Postgres", "ISO,DMY"];

test.each(DATE_STYLES)(
  "with DateStyle %s, only valid tokens and sessions get in",
  async (style) => {
    const env = await newDatabase("PostgreSQL");
    env.DIALBOARD_DATABASE_URL += encodeURIComponent(
      ` -c DateStyle=${style} -c TimeZone=Asia/Kolkata`,
    );
    const project = await openProject(SOURCE, {}, env);
    const { admin } = project;
    const account = await project.account("viewer");
    const expiresAt = "2999-02-03T04:05:06.789Z";
    const callers = [
      await project.withToken("viewer", { name: "valid", expiresAt }),
      await project.withToken("viewer", { name: "revoked" }),
      await project.withToken("viewer", { name: "expired" }),
      await project.withToken("viewer", { user: account.email }),
      account,
    ];
    const tokenNamed = async (name) =>
      (await admin.get("/tokens")).body.tokens.find((token) => token.name === name);
    const statuses = () => Promise.all(callers.map(async ({ get }) => (await get("/me")).status));
    expect(await statuses()).toEqual([200, 200, 200, 200, 200]);
    expect((await tokenNamed("valid")).expiresAt).toBe(expiresAt);

    await query(
      env.DIALBOARD_DATABASE_URL,
      `update dialboard_tokens set "expiresAt" = now() - interval '1 minute' where name = 'expired';
     update dialboard_accounts set "disabledAt" = now()`,
    );
    await admin.send("DELETE", `/tokens/${(await tokenNamed("revoked")).id}`);
    expect(await statuses()).toEqual([200, 401, 401, 401, 401]);
  },
);

test("a date that can't be read refuses the request", async () => {
  const project = await openProject(SOURCE, {}, await newDatabase("PostgreSQL"));
  const reading = project.db.transaction().execute(async (trx) => {
    await sql`set local datestyle = 'SQL, DMY'`.execute(trx);
    return trx.selectFrom("dialboard_tokens").select("createdAt").execute();
  });
  await expect(reading).rejects.toMatchObject({
    code: "unavailable",
    cause: { message: expect.stringContaining("DateStyle") },
  });
});
