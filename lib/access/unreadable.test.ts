import { sql } from "kysely";
import { expect, test } from "vitest";
import { onPostgres } from "../../test/databases.ts";
import { openProject, succeeds } from "../../test/project.ts";
import { hasSetupLink, insertSetupLink } from "../store/rows/setup-link-rows.ts";

const SOURCE = `for (const key of ["a", "b"]) site.entry(key, { schema: z.json(), default: 0 });
  user.entry("n", { schema: z.int(), default: 0 });`;
const edit = (project, text) => sql.raw(text).execute(project.db);
const statusOf = async ({ get }, path = "/registries/global/values") => (await get(path)).status;

test.each(["Viewer", "superuser", ""])("the unknown role %j has no rights", async (role) => {
  const project = await openProject(SOURCE);
  const account = await project.account("viewer");
  const token = await project.withToken("viewer", { name: "odd" });
  await edit(project, `update dialboard_accounts set role = '${role}'`);
  await edit(project, `update dialboard_tokens set role = '${role}' where name = 'odd'`);
  for (const path of ["/tokens", "/registries/global/values", "/registries/user/values"])
    for (const caller of [account, token])
      expect(await statusOf(caller, path)).toBeOneOf([401, 403]);
});

test.each(["null", '"global-and-more"', "{", ""])(
  "a token limited to %j reads nothing",
  async (text) => {
    const project = await openProject(SOURCE);
    const token = await project.withToken("admin", { name: "odd", registries: ["user"] });
    await edit(project, `update dialboard_tokens set registries = '${text}' where name = 'odd'`);
    expect([await statusOf(token), await statusOf(token, "/export")]).toEqual([403, 403]);
    expect((await succeeds(token.get("/history"))).changes).toEqual([]);
  },
);

// PostgreSQL's columns take only real dates.
test.skipIf(onPostgres).each(["never", "31/12/2001", "", "room 2999"])(
  "the expiry %j is in the past",
  async (time) => {
    const project = await openProject(SOURCE);
    const newLink = () => succeeds(project.admin.post("/preference-links", { owner: "1" }));
    const callers = [
      await project.account("viewer"),
      await project.openLink((await newLink()).url),
    ];
    const unused = await newLink();
    for (const caller of callers) expect(await statusOf(caller, "/me")).toBe(200);
    callers.push(await project.withToken("viewer", { name: "odd" }));
    await insertSetupLink(project.db, "hash", time);
    await edit(project, `update dialboard_links set expiresAt = '${time}'`);
    await edit(
      project,
      `update dialboard_sessions set expiresAt = '${time.replace("room 2999", "x")}'`,
    );
    await edit(project, `update dialboard_tokens set expiresAt = '${time}' where name = 'odd'`);

    for (const caller of [...callers, await project.openLink(unused.url)])
      expect(await statusOf(caller, "/me")).toBe(401);
    expect(await hasSetupLink(project.db, "hash")).toBe(false);
    await succeeds(project.admin.get("/tokens"));
  },
);

test("a stored value that is not JSON is an error for that entry alone, and can be replaced", async () => {
  const project = await openProject(SOURCE);
  await succeeds(project.admin.change("global", { key: "a", value: 1 }, { key: "b", value: 2 }));
  await edit(project, "update dialboard_values set value = '{oops' where key = 'a'");
  await project.restart();
  const { admin } = project;
  expect((await admin.read("global")).values).toMatchObject({
    a: { problem: expect.stringContaining("not JSON") },
    b: { value: 2 },
  });
  const settings = await project.openSettings();
  await expect(settings.get({ registry: "global", key: "a" })).rejects.toThrow("not JSON");
  expect((await admin.get("/export")).body.leftOutAsInvalid).toEqual(["global: a"]);
  await succeeds(admin.set("global", "a", null));
  expect(await admin.read("global", "a")).toEqual({ value: null, source: "shared", version: 2 });
});
