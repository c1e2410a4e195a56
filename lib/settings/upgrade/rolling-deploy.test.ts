import { expect, test, vi } from "vitest";
import { writeProject } from "../../../scripts/launch.mjs";
import { definitions, openProject, succeeds } from "../../../test/project.ts";

const entry = (key, more = "", schema = "z.json()") =>
  `user.entry("${key}", { schema: ${schema}, default: null, ${more} });`;

/** Starts a server with other definitions, beside the project's first. */
async function deploy(project, code) {
  writeProject({ "lib/definitions/main.ts": definitions(code) }, project.root);
  return project.client(project.admin.sentHeaders, await project.openAnother());
}

test("an older process that restarts does not migrate what a newer schema allows", async () => {
  const older = entry("mode", 'migrate: () => "off"', 'z.enum(["on", "off"]).nullable()');
  const project = await openProject(older);
  const newer = await deploy(
    project,
    entry("mode", "", 'z.enum(["on", "off", "auto"]).nullable()'),
  );
  await newer.set("user", "mode", "auto");
  await deploy(project, older);
  expect((await newer.read("user", "mode")).value).toBe("auto");
});

test("an older process that restarts does not rename a key that has been given to a new entry", async () => {
  const older = entry("b", 'renamedFrom: "a"');
  const project = await openProject(older);
  const newer = await deploy(project, entry("a") + entry("b"));
  await newer.set("user", "a", 42);
  await deploy(project, older);
  expect((await newer.read("user")).values).toMatchObject({ a: { value: 42 }, b: { value: null } });
});

test("an older process follows a rename in its reads, subscriptions, files, history and problems", async () => {
  const file = "field.file().nullable()";
  const project = await openProject(entry("a") + entry("f", "", file));
  const older = project.admin;
  const settings = await project.openSettings({ cache: false });
  const handle = { registry: "user", key: "a" };
  await settings.set(handle, 5, { owner: "x" });
  const { body: upload } = await older.post("/registries/user/files/f?name=a", "bytes");
  await older.set("user", "f", upload);
  const heard = [];
  settings.subscribe(handle, ({ key, newValue }) => heard.push([key, newValue]));

  const seen = new Set();
  let newer;
  const reading = (async () => {
    while (!newer) seen.add(await settings.get(handle, { owner: "x" }));
  })();
  for (let round = 0; round < 3; round++) {
    await deploy(project, entry("b", 'renamedFrom: "a"'));
    await deploy(project, entry("a", 'renamedFrom: "b"'));
  }
  newer = await deploy(
    project,
    entry("b", 'renamedFrom: "a"') + entry("g", 'renamedFrom: "f"', file),
  );
  await reading;
  expect([...seen]).toEqual([5]);

  await newer.set("user?owner=x", "b", 6);
  await vi.waitFor(() => expect(heard).toEqual([["a", 6]]), 10_000);
  expect((await older.get(`/files/${upload.id}`)).body.toString()).toBe("bytes");
  expect((await older.get("/history?registry=user&key=a")).body.changes).toHaveLength(2);
  expect((await older.get("/overview")).body.problems).toEqual([]);
  expect((await older.get("/export")).status).toBe(409);
});

test("an older process keeps a value secret that newer definitions have made one, until it is cleared", async () => {
  const project = await openProject(entry("key"));
  const older = project.admin;
  await succeeds(older.set("user", "key", "first"));
  await deploy(project, entry("key", "secret: true"));
  const reply = await succeeds(older.set("user", "key", "MARKER"));
  expect(JSON.stringify(reply) + (await project.storedText())).not.toContain("MARKER");
  await older.change("user", { key: "key", reset: true });
  expect((await older.set("user", "key", "plain")).body.values.key.value).toBe("plain");
});

test("what an older process saves after a migration is read, edited and exported as migrated", async () => {
  const project = await openProject(entry("n"));
  const newer = await deploy(
    project,
    entry(
      "n",
      "migrate: (size) => ({ size, unit: 'kg' })",
      "z.object({ size: z.int(), unit: z.string() }).nullable()",
    ),
  );
  await succeeds(project.admin.set("user", "n", 5));
  const migrated = { size: 5, unit: "kg" };
  expect(await newer.read("user?detail=true", "n")).toMatchObject({
    value: migrated,
    stored: migrated,
  });
  expect((await newer.get("/export")).body.registries.user.shared.n).toEqual(migrated);
  expect((await project.admin.read("user", "n")).value).toBe(5);
  const { values } = await succeeds(newer.change("user", { key: "n", path: ["unit"], value: "g" }));
  expect(values.n.value).toEqual({ size: 5, unit: "g" });
});
