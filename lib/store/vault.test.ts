import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test, vi } from "vitest";
import { onPostgres } from "../../test/databases.ts";
import { openProject, succeeds } from "../../test/project.ts";
import { rotateKey } from "../runtime/project/encryption-key.ts";
import { openStorage } from "../runtime/project/storage.ts";

beforeEach(() => void vi.spyOn(console, "error").mockImplementation(() => {}));

const source = (more = "secret: true", key = "key") => `
  user.entry("${key}", { schema: z.string().max(5000), default: "MARKER-default", ${more} });
  user.entry("beside", { schema: z.int(), default: 0 });`;
const HANDLE = { registry: "user", key: "key" };

async function everythingTold(client) {
  const paths = [
    "/history",
    "/export?owners=true",
    "/overview",
    "/catalog",
    "/search?q=key",
    "/registries/user",
  ];
  const perOwner = [
    "values",
    "values?detail=true",
    "values/key?detail=true",
    "inspect/key",
  ].flatMap((path) =>
    ["", "owner=a"].map(
      (owner) => `/registries/user/${path}${path.includes("?") ? "&" : "?"}${owner}`,
    ),
  );
  const replies = await Promise.all([...paths, ...perOwner].map((path) => client.get(path)));
  expect(replies.map(({ status }) => status)).toEqual(replies.map(() => 200));
  return JSON.stringify(replies.map(({ body }) => body));
}

test("a secret is in no reply, history, event, export or file, and only code and a grant can read it", async () => {
  const project = await openProject(source());
  const { admin } = project;
  const { stream } = await admin.get("/events");
  const replies = [
    await admin.set("user", "key", "MARKER-1"),
    await admin.set("user?owner=a&detail=true", "key", "MARKER-2"),
    await admin.set("user", "key", "MARKER".repeat(1000)),
  ];
  await admin.set("user", "beside", 1);
  await vi.waitFor(() => expect(stream.events).toHaveLength(4), 10_000);

  expect(replies[0].body.values.key).toEqual({ source: "shared", version: 1, secret: true });
  expect(
    JSON.stringify([replies, stream]) +
      (await everythingTold(admin)) +
      (await project.storedText()),
  ).not.toContain("MARKER");
  expect((await admin.change("user", { key: "key", path: [0], value: "M" })).status).toBe(400);

  const granted = await project.withToken("viewer", { readSecrets: true });
  expect([
    (await granted.read("user", "key")).value,
    (await granted.read("user?owner=a")).values.key.value,
  ]).toEqual(["MARKER-1", "MARKER-2"]);
  expect(JSON.stringify(await succeeds(granted.get("/export?owners=true")))).not.toContain(
    "MARKER",
  );
  const settings = await project.openSettings();
  expect(await settings.get(HANDLE, { owner: "a" })).toBe("MARKER-2");
});

test("making an entry secret, even while renaming it, leaves no plain copy", async () => {
  const project = await openProject(source("", "old"));
  const { admin } = project;
  for (const value of ["MARKER-1", "MARKER".repeat(800), "MARKER-3"])
    await admin.set("user", "old", value);
  await admin.set("user?owner=a", "old", "MARKER-4");
  await admin.change("user?owner=a", { key: "old", reset: true });
  expect(await project.storedText()).toContain("MARKER");

  await project.restart(source('secret: true, renamedFrom: "old"'));
  expect((await project.storedText()) + (await everythingTold(admin))).not.toContain("MARKER");
  const granted = await project.withToken("viewer", { readSecrets: true });
  expect((await granted.read("user", "key")).value).toBe("MARKER-3");
  const { body } = await admin.post("/history/revert", { change: (await project.log())[2].id });
  expect(body).toMatchObject({
    count: 0,
    skipped: [expect.stringContaining("earlier values are not kept")],
  });

  await project.restart(source(""));
  expect(await admin.read("user", "key")).toEqual({ source: "shared", version: 3, secret: true });
});

test("a secret copied to another owner can't be decrypted", async () => {
  const project = await openProject(source());
  await project.admin.set("user?owner=a", "key", "MARKER");
  await project.db.updateTable("dialboard_values").set({ owner: "b" }).execute();
  const granted = await project.withToken("viewer", { readSecrets: true });
  expect(await granted.read("user?owner=b", "key")).toMatchObject({
    status: 503,
    detail: expect.stringContaining("another entry or owner"),
  });
});

test("a missing key is a clear error and never the default, and the secret can be replaced", async () => {
  const env = {};
  const project = await openProject(source(), {}, env);
  const { admin } = project;
  await admin.set("user", "key", "MARKER");
  if (onPostgres) env.DIALBOARD_SECRET = "another".repeat(5);
  else rmSync(join(project.root, ".dialboard/secret"));
  await project.restart();

  const granted = await project.withToken("viewer", { readSecrets: true });
  const problem = expect.stringContaining("encrypted with another key");
  expect(await granted.read("user", "key")).toMatchObject({ status: 503, detail: problem });
  expect((await granted.read("user")).values.key).toEqual({
    source: "shared",
    version: 1,
    secret: true,
    problem,
  });
  const settings = await project.openSettings();
  await expect(settings.get(HANDLE)).rejects.toThrow("another key");
  expect((await admin.post("/purge", HANDLE)).body.count).toBe(0);

  await succeeds(admin.change("user", { key: "key", locked: true }));
  expect((await admin.get("/overview")).body.problems).toMatchObject([{ kind: "unreadable" }]);
  await admin.set("user", "key", "new");
  expect((await granted.read("user", "key")).value).toBe("new");
});

test("a key from the environment is rotated with the old one beside it, or not at all", async () => {
  const [first, second] = ["1", "2"].map((digit) => digit.repeat(32));
  const env = { DIALBOARD_SECRET: first };
  const project = await openProject(source(), {}, env);
  await project.admin.set("user", "key", "MARKER");
  async function rotate(old) {
    const location = project.locate({ DIALBOARD_SECRET: second, DIALBOARD_OLD_SECRET: old });
    const storage = await openStorage(location);
    return rotateKey(location, storage).finally(storage.close);
  }
  await expect(rotate("wrong")).rejects.toThrow(
    "Nothing was changed, because 1 secret can't be read (user: key)",
  );
  expect(await rotate(first)).toBe(1);

  env.DIALBOARD_SECRET = second;
  await project.restart();
  expect(
    await (await project.withToken("viewer", { readSecrets: true })).read("user", "key"),
  ).toMatchObject({ value: "MARKER", version: 1 });
});

// PostgreSQL has no key file.
test.skipIf(onPostgres)(
  "rotations that overlap lose nothing, and the earlier key is kept for backups",
  async () => {
    const project = await openProject(source());
    await project.admin.set("user", "key", "MARKER");
    const location = project.locate();
    const first = readFileSync(join(location.dataDir, "secret"), "utf8");
    await Promise.all([1, 2, 3].map(() => rotateKey(location, project.server.project)));
    await project.restart();
    const reader = await project.withToken("viewer", { readSecrets: true });
    expect((await reader.read("user", "key")).value).toBe("MARKER");
    expect(readFileSync(join(location.dataDir, "secret.retired"), "utf8")).toContain(first);
  },
);

test("a secret can't be guessed by a dry run, read from a problem, or exposed by migrate", async () => {
  const declare = (options) => `site.entry("key", { default: {}, ${options} });`;
  const project = await openProject(declare("schema: z.json(), secret: true"));
  await project.admin.set("global", "key", { MARKER: "x" });
  const guess = { format: 1, registries: { global: { shared: { key: { MARKER: "x" } } } } };
  expect((await project.admin.post("/import?dryRun=true", guess)).body.count).toBe(1);

  await project.restart(
    declare("schema: z.record(z.string(), z.int()), migrate: () => ({ MARKER: 1 })"),
  );
  const told = [
    await project.admin.read("global", "key"),
    (await project.admin.get("/overview")).body,
  ];
  expect(told[0].problem).toContain("no longer valid");
  expect(JSON.stringify(told) + (await project.storedText())).not.toContain("MARKER");
});

test("erasing an owner leaves nothing in the database's files", async () => {
  const project = await openProject(source("secret: false"));
  await project.admin.set("user?owner=a", "key", "MARKER");
  expect(await project.storedText()).toContain("MARKER");
  await project.admin.send("DELETE", "/registries/user/owner?owner=a");
  expect(await project.storedText()).not.toContain("MARKER");
});
