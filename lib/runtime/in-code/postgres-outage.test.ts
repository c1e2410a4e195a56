import { copyFileSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { writeProject } from "../../../scripts/launch.mjs";
import { newDatabase } from "../../../test/databases.ts";
import { definitions, openProject, succeeds } from "../../../test/project.ts";
import { unreliableLink } from "../../../test/unreliable-link.ts";

const SOURCE = `site.entry("title", { schema: z.string(), default: "Default" });
  site.entry("key", { schema: z.string(), default: "", secret: true });
  user.entry("size", { schema: z.int(), default: 1 });
  user.entry("plan", { schema: z.string(), default: "free" });`;
const TITLE = { registry: "global", key: "title" };
const KEY = { registry: "global", key: "key" };
const SIZE = { registry: "user", key: "size" };
const PLAN = { registry: "user", key: "plan" };
const LAST_KNOWN = { whenUnreachable: "last-known" };
const UNAVAILABLE = { code: "unavailable" };

const eventually = (read) => expect.poll(read, { timeout: 20_000 });
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const logged = () => console.error.mock.calls.map(([line]) => JSON.parse(line).message);
const fileOf = ({ root }) => join(root, ".dialboard/last-known");

beforeEach(() => {
  vi.spyOn(console, "error").mockImplementation(() => {});
  vi.spyOn(process, "emitWarning").mockImplementation(() => {});
});

/** `admin` has a good connection. Whatever opens from now on goes through `link`. */
async function open(source = SOURCE) {
  const env = await newDatabase("PostgreSQL");
  const url = env.DIALBOARD_DATABASE_URL;
  const project = await openProject(source, {}, env);
  await succeeds(project.admin.set("global", "title", "Stored"));
  const link = await unreliableLink(url);
  env.DIALBOARD_DATABASE_URL = link.url;
  return { ...project, env, url, link };
}

/** Runs a statement in a transaction. Resolves to a function that ends it. */
async function hold(url, statement) {
  const client = new pg.Client(url);
  await client.connect();
  onTestFinished(() => client.end());
  await client.query(`begin; ${statement}`);
  return () => client.query("rollback");
}

const waitForOutage = (settings) => eventually(() => settings.status().reachable).toBe(false);

describe.each(["refuse", "silence"])("while the link does %s", (fault) => {
  test("reads give the last known values, the log tells once, and all is current afterwards", async () => {
    const { admin, link, openSettings } = await open();
    const settings = await openSettings(LAST_KNOWN);
    await settings.set(SIZE, 5, { owner: "a" });
    expect(settings.status()).toEqual({ reachable: true, lastReachedAt: expect.any(Date) });

    link[fault]();
    await succeeds(admin.set("global", "title", "Newer"));
    const seen = new Set();
    do {
      seen.add(await settings.get(TITLE)).add(await settings.get(SIZE, { owner: "a" }));
      await pause(5);
    } while (settings.status().reachable);
    expect([...seen]).toEqual(["Stored", 5]);
    await expect(settings.get(SIZE, { owner: "b" })).rejects.toMatchObject(UNAVAILABLE);
    await Promise.all([
      expect(settings.get(TITLE, { fresh: true })).rejects.toMatchObject(UNAVAILABLE),
      expect(settings.set(TITLE, "x")).rejects.toMatchObject(UNAVAILABLE),
    ]);

    link.restore();
    await eventually(() => settings.get(TITLE)).toBe("Newer");
    expect(await settings.get(SIZE, { owner: "b" })).toBe(1);
    expect(logged()).toEqual(["The database is unreachable", "The database is back"]);
  });

  test("a process starts from the file, with its secrets, and joins the database later", async () => {
    const project = await open();
    const { admin, link, openSettings } = project;
    const first = await openSettings(LAST_KNOWN);
    await first.set(KEY, "hunter2");
    await first.close();
    await succeeds(admin.set("user?owner=a", "size", 9));
    expect(readFileSync(fileOf(project), "utf8")).not.toContain("hunter2");
    expect(statSync(fileOf(project)).mode & 0o777).toBe(0o600);

    link[fault]();
    const settings = await openSettings(LAST_KNOWN);
    const live = await settings.live();
    const heard = [];
    settings.subscribe(({ newValue }) => heard.push(newValue));
    expect(await settings.getAll({ TITLE, KEY, SIZE })).toEqual({
      TITLE: "Stored",
      KEY: "hunter2",
      SIZE: 1,
    });
    expect([live.get(TITLE), settings.status()]).toEqual(["Stored", { reachable: false }]);

    await succeeds(admin.set("global", "title", "Newer"));
    link.restore();
    await eventually(() => live.get(TITLE)).toBe("Newer");
    await eventually(() => heard).toEqual(["Newer"]);
  });
});

test("a layer that is not known fails only what needs it, or counts as unset", async () => {
  const { admin, link, openSettings } = await open();
  await succeeds(
    admin.change(
      "user",
      { key: "size", value: 2 },
      { key: "plan", value: "pro" },
      { key: "plan", locked: true },
    ),
  );
  const strict = await openSettings(LAST_KNOWN);
  const lenient = await openSettings({ whenUnreachable: "last-known-or-default" });
  await strict.changeGroups("user", {
    groups: [{ id: "acme" }],
    owners: [{ owner: "a", group: "acme" }],
  });
  await strict.set(SIZE, 3, { group: "acme" });
  await strict.getGroups("user");
  link.refuse();
  await Promise.all([waitForOutage(strict), waitForOutage(lenient)]);

  const snapshot = await strict.snapshot({ owner: "stranger" });
  expect([snapshot.get(TITLE), snapshot.get(PLAN)]).toEqual(["Stored", "pro"]);
  expect(() => snapshot.get(SIZE)).toThrow("no last known value");
  expect(await strict.getForOwners(SIZE, ["a"])).toEqual(new Map([["a", 3]]));
  expect(await strict.getGroupOf("user", "a")).toBe("acme");
  expect(await strict.getGroups("user")).toEqual([{ id: "acme", title: "acme" }]);
  for (const layer of [{ owner: "a" }, { group: "acme" }])
    expect(await lenient.get(SIZE, layer)).toBe(2);

  link.restore();
  await eventually(() => lenient.get(SIZE, { owner: "a" })).toBe(3);
});

test("what was known before one outage is still known in the next, as it was last heard of", async () => {
  const { admin, link, openSettings } = await open();
  const settings = await openSettings(LAST_KNOWN);
  await settings.getForOwners(SIZE, ["a", "b"]);
  await succeeds(admin.set("user?owner=a", "size", 7));
  await eventually(() => settings.get(SIZE, { owner: "a" })).toBe(7);
  for (const title of ["First", "Second"]) {
    link.refuse();
    await waitForOutage(settings);
    expect([...(await settings.getForOwners(SIZE, ["a", "b"])).values()]).toEqual([7, 1]);
    await succeeds(admin.set("global", "title", title));
    link.restore();
    await eventually(() => settings.get(TITLE)).toBe(title);
  }
});

test("an erased owner's values are not among the last known", async () => {
  const { admin, link, openSettings } = await open();
  const settings = await openSettings({ whenUnreachable: "last-known-or-default" });
  await settings.set(SIZE, 5, { owner: "a" });
  await succeeds(admin.send("DELETE", "/registries/user/owner?owner=a"));
  await settings.set(TITLE, "After the erasure");
  link.refuse();
  await waitForOutage(settings);
  expect(await settings.get(SIZE, { owner: "a" })).toBe(1);
});

test("a subscription from before the database was reached gets the changes since it was made", async () => {
  const { admin, link, openSettings } = await open();
  link.refuse();
  const settings = await openSettings(LAST_KNOWN);
  const heard = [];
  settings.subscribe(({ newValue }) => heard.push(newValue));
  await succeeds(admin.set("global", "title", "Newer"));
  await pause(1100);
  link.restore();
  await eventually(() => heard).toEqual(["Newer"]);
});

test("after a freeze, a read asks a database that was down before it", async () => {
  const { admin, link, openSettings } = await open();
  const settings = await openSettings({ ...LAST_KNOWN, worker: false });
  await succeeds(admin.set("user?owner=a", "size", 9));
  link.refuse();
  await waitForOutage(settings);
  expect(await settings.get(TITLE)).toBe("Stored");
  link.restore();
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 400);
  expect(await settings.get(SIZE, { owner: "a" })).toBe(9);
});

test("by default reads throw in an outage, a live view does not, and retries back off", async () => {
  const { admin, link, openSettings } = await open();
  const settings = await openSettings();
  const live = await settings.live();
  await succeeds(admin.set("global", "title", "Newer"));
  await eventually(() => live.get(TITLE)).toBe("Newer");
  link.refuse();
  await eventually(() => settings.get(TITLE).catch(({ code }) => code)).toBe("unavailable");

  const { connections } = link;
  const startedAt = Date.now();
  while (Date.now() - startedAt < 1000) {
    settings.get(TITLE).catch(() => {});
    expect(live.get(TITLE)).toBe("Newer");
    await pause(2);
  }
  expect(link.connections - connections).toBeLessThan(3 + (Date.now() - startedAt) / 100);
  link.restore();
  expect(await settings.get(TITLE, { fresh: true })).toBe("Newer");
});

test("a slow database is not waited for, and a process still sees its own writes", async () => {
  const { admin, link, openSettings } = await open();
  const settings = await openSettings(LAST_KNOWN);
  await settings.set(SIZE, 2, { owner: "a" });
  link.latencyMs = 1000;
  await pause(350);
  await succeeds(admin.set("global", "title", "Newer"));
  expect(await settings.get(TITLE)).toBe("Stored");
  link.latencyMs = 120;
  await settings.set(SIZE, 3, { owner: "a" });
  expect(await settings.get(SIZE, { owner: "a" })).toBe(3);
  expect(logged()).toEqual([]);
});

test("opening while the database is down is unavailable, but a wrong password is never hidden", async () => {
  const { env, link, openSettings } = await open();
  link.refuse();
  await expect(openSettings()).rejects.toMatchObject(UNAVAILABLE);
  await expect((await openSettings(LAST_KNOWN)).get(TITLE)).rejects.toMatchObject(UNAVAILABLE);
  const lenient = await openSettings({ whenUnreachable: "last-known-or-default" });
  expect([await lenient.get(TITLE), (await lenient.live()).get(TITLE)]).toEqual([
    "Default",
    "Default",
  ]);
  link.restore();
  env.DIALBOARD_DATABASE_URL = link.url.replace(/:\w+@/, ":wrong@");
  await expect(openSettings(LAST_KNOWN)).rejects.toMatchObject({ code: "bad_configuration" });
});

test("a damaged or foreign file is ignored with a warning, and one that can't be written is no error", async () => {
  const ours = await open();
  const theirs = await open();
  for (const { openSettings } of [ours, theirs]) await (await openSettings(LAST_KNOWN)).close();
  const good = readFileSync(fileOf(ours), "utf8");
  ours.link.refuse();
  const spoilers = [
    () => writeFileSync(fileOf(ours), good.replace("Stored", "Forged")),
    () => writeFileSync(fileOf(ours), good.slice(0, 100)),
    () => copyFileSync(fileOf(theirs), fileOf(ours)),
  ];
  for (const spoil of spoilers) {
    spoil();
    process.emitWarning.mockClear();
    const settings = await ours.openSettings(LAST_KNOWN);
    await expect(settings.get(TITLE)).rejects.toMatchObject(UNAVAILABLE);
    expect(process.emitWarning.mock.calls).toEqual([
      [expect.stringContaining("are ignored"), "DialboardWarning"],
    ]);
    await settings.close();
  }

  theirs.env.DIALBOARD_DATA_DIR = join(fileOf(theirs), "inside a file");
  expect(await (await theirs.openSettings(LAST_KNOWN)).get(TITLE)).toBe("Stored");
});

const NEXT_DEPLOY = `site.entry("name", { schema: z.array(z.string()), default: [], renamedFrom: "title", migrate: (old) => [old] });
  site.entry("added", { schema: z.int(), default: 7 });`;
const NAME = { registry: "global", key: "name" };
const deploy = ({ root }) =>
  writeProject({ "lib/definitions/main.ts": definitions(NEXT_DEPLOY) }, root);

test("new definitions read the file of the earlier ones, renamed and migrated", async () => {
  const project = await open();
  await (await project.openSettings(LAST_KNOWN)).close();
  project.link.refuse();
  deploy(project);
  const settings = await project.openSettings(LAST_KNOWN);
  expect(await settings.getAll({ kind: "settings", name: "global", entries() {} })).toEqual({
    name: ["Stored"],
    added: 7,
  });
});

test("new definitions are read while the write lock is held, and stored afterwards", async () => {
  const project = await open();
  const release = await hold(project.url, "update dialboard_state set id = id");
  deploy(project);
  const settings = await project.openSettings();
  expect(await settings.get(NAME)).toEqual(["Stored"]);
  const stored = async () =>
    (await project.db.selectFrom("dialboard_values").selectAll().execute()).map(
      ({ key, value }) => [key, value],
    );
  expect(await stored()).toEqual([["title", '"Stored"']]);
  await release();
  await eventually(stored).toEqual([["name", '["Stored"]']]);
});

test("while the values are locked, a cold read has a deadline, and health says so", async () => {
  const { admin, url, openSettings } = await open();
  const settings = await openSettings(LAST_KNOWN);
  const release = await hold(url, "lock table dialboard_values");
  const cold = Array.from({ length: 200 }, (_, n) =>
    settings.get(SIZE, { owner: `o${n}` }).catch(({ code }) => code),
  );
  const [health, read] = await Promise.all([admin.get("/api/health"), admin.read("user?owner=a")]);
  expect([health.status, read.status]).toEqual([503, 503]);
  expect(new Set(await Promise.all(cold))).toEqual(new Set(["unavailable"]));
  expect([await settings.get(TITLE), settings.status().reachable]).toEqual(["Stored", false]);
  await release();
  await eventually(() => settings.status().reachable).toBe(true);
  expect((await admin.get("/api/health")).status).toBe(200);
});

test("a start waits for tables that another process's migration has locked", async () => {
  const { url, openSettings } = await open();
  const release = await hold(url, "lock table dialboard_format");
  const opening = openSettings();
  await pause(3000);
  await release();
  expect(await (await opening).get(TITLE)).toBe("Stored");
});

test("an idle process makes no query, whatever another schema does, and still hears of a change", async () => {
  const { admin, link, openSettings, openAnother } = await open();
  await openAnother();
  const settings = await openSettings(LAST_KNOWN);
  const live = await settings.live();
  const heard = [];
  settings.subscribe(({ newValue }) => heard.push(newValue));
  await settings.set(SIZE, 2);
  const neighbour = await open();
  await eventually(async () => {
    const { queries } = link;
    await succeeds(neighbour.admin.set("user", "size", queries));
    await pause(1500);
    return link.queries - queries;
  }).toBe(0);
  await succeeds(admin.set("global", "title", "Newer"));
  await eventually(() => heard).toEqual([2, "Newer"]);
  await eventually(() => live.get(TITLE)).toBe("Newer");
});
