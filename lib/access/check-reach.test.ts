import { expect, test } from "vitest";
import { definitions, openProject, PASSWORD, succeeds } from "../../test/project.ts";
import { inWriteLock } from "../store/write-lock.ts";
import { createToken } from "./tokens/tokens.ts";

const SOURCE = `
  site.section("mail").section("news").entry("day", { schema: z.int(), default: 1 });
  user.section("look").entry("size", { schema: z.int(), default: 25 });
  defineSettings("shop", { owner: "shop" }).entry("open", { schema: z.boolean(), default: true });`;
const ACCOUNT = { email: "mo@example.com", role: "member", password: PASSWORD };
const TOKEN = { name: "App", role: "member" };
const ACME = { registry: "user", group: "acme", may: "read" };

async function openWithAcme() {
  const project = await openProject(SOURCE);
  await succeeds(project.admin.send("PUT", "/registries/user/groups/acme", { title: "Acme" }));
  return project;
}

const issuesOf = ({ status, body }) => [
  status,
  ...(body.issues ?? []).map(({ key, path, code }) => `${[key, ...path].join(".")} ${code}`),
];

test("a grant for something that doesn't exist is refused, for accounts and tokens", async () => {
  const { admin } = await openWithAcme();
  const { id } = await succeeds(admin.post("/accounts", { ...ACCOUNT, email: "al@example.com" }));
  const wrong = [
    [{ registry: "nope" }, "registry undeclared_registry"],
    [{ registry: "schema-formats" }, "registry grant_for_code"],
    [{ registry: "global", section: "look" }, "section undeclared_section"],
    [{ registry: "global", section: "mai" }, "section undeclared_section"],
    [{ registry: "user", group: "Acme" }, "group unknown_group"],
    [{ registry: "shop", group: "acme" }, "group unknown_group"],
    [{ registry: "global", group: "acme" }, "group registry_without_owners"],
    [{ registry: "global", owner: "42" }, "owner registry_without_owners"],
  ];
  const grants = [ACME, ...wrong.map(([grant]) => ({ ...grant, may: "change" }))];
  const expected = [422, ...wrong.map(([, issue], index) => `grants.${index + 1}.${issue}`)];

  expect(issuesOf(await admin.post("/accounts", { ...ACCOUNT, grants }))).toEqual(expected);
  expect(issuesOf(await admin.send("PATCH", `/accounts/${id}`, { grants }))).toEqual(expected);
  expect(issuesOf(await admin.post("/tokens", { ...TOKEN, grants }))).toEqual(expected);
  const { accounts } = await succeeds(admin.get("/accounts"));
  expect(accounts.map((account) => account.grants)).toEqual([undefined]);
  expect((await succeeds(admin.get("/tokens"))).tokens).toHaveLength(1);
});

test("a grant may name an inner section, one entry, or an owner who has no values yet", async () => {
  const { admin } = await openWithAcme();
  const grants = [
    ACME,
    { registry: "global", section: "mail.news", may: "read" },
    { registry: "user", section: "look.size", may: "read" },
    { registry: "shop", owner: "new", may: "change" },
  ];
  expect(await succeeds(admin.post("/tokens", { ...TOKEN, grants }))).toMatchObject({ grants });
  expect(await succeeds(admin.post("/accounts", { ...ACCOUNT, grants }))).toMatchObject({ grants });
});

test("a token can be limited only to registries that exist", async () => {
  const { admin } = await openProject(SOURCE);
  const refused = await admin.post("/tokens", { ...TOKEN, registries: ["global", "Site"] });
  expect(issuesOf(refused)).toEqual([422, "registries.1 undeclared_registry"]);
  expect(refused.body.detail).toBe('registries[1]: There is no registry "Site"');
  await succeeds(admin.post("/tokens", { ...TOKEN, registries: ["shop", "schema-formats"] }));
});

test("an account with an outdated grant can be edited, but gets no other like it", async () => {
  const project = await openWithAcme();
  const outdated = { registry: "shop", may: "read" };
  const { id } = await succeeds(
    project.admin.post("/accounts", { ...ACCOUNT, grants: [outdated] }),
  );
  await project.restart('user.entry("size", { schema: z.int(), default: 25 });');
  const change = (fields) => project.admin.send("PATCH", `/accounts/${id}`, fields);

  await succeeds(change({ role: "viewer" }));
  expect((await succeeds(change({ grants: [ACME, outdated] }))).grants).toEqual([ACME, outdated]);
  expect(issuesOf(await change({ grants: [{ ...outdated, may: "change" }] }))).toEqual([
    422,
    "grants.0.registry undeclared_registry",
  ]);
});

test("the refusal says so if a file that failed may declare what is missing", async () => {
  const { admin } = await openProject({
    "lib/definitions/shop.ts": definitions('throw new Error("Not today");'),
  });
  const grants = [
    { registry: "shop", may: "read" },
    { registry: "user", section: "look", may: "read" },
  ];
  const { body } = await admin.post("/tokens", { ...TOKEN, grants });
  const blamesFile = { message: expect.stringContaining("A definition file failed to load") };
  expect(body.issues).toMatchObject([blamesFile, blamesFile]);
});

test("a group that goes while a request waits for the write lock is refused", async () => {
  const project = await openWithAcme();
  const declared = project.server.project.definitions();
  // This also fills the cache of groups, which the check must not trust.
  expect((await succeeds(project.admin.get("/registries/user/groups"))).groups).toHaveLength(1);
  const removal = inWriteLock(project.db, async (trx) => {
    await new Promise((resolve) => setTimeout(resolve, 100));
    await trx.updateTable("dialboard_values").set({ value: null }).execute();
  });
  const creation = createToken(project.db, { ...TOKEN, grants: [ACME] }, { via: "cli" }, declared);
  await expect(creation).rejects.toThrow('There is no group "acme"');
  await removal;
});
