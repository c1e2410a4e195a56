import { expect, test } from "vitest";
import { openProject, succeeds } from "../../test/project.ts";

const SOURCE = `for (const key of ["a", "b", "c"]) user.entry(key, { schema: z.string(), default: "" });`;
/** Two of these fit in a page. It has half as many characters as bytes. */
const large = (n) => `${n}`.padEnd(400_000, "é");
const changesTo = (...keys) => keys.map((key) => ({ key, value: large(key) }));

async function pagesOf(client, path, list) {
  const pages = [];
  for (let cursor = ""; cursor !== undefined; ) {
    const body = await succeeds(client.get(path + cursor));
    pages.push(body[list]);
    cursor = body.next === null ? undefined : `&cursor=${body.next}`;
  }
  return pages;
}

const pick = (pages, read) => pages.map((page) => page.map(read));

test("the history is paged by size, even inside a change set, and loses nothing", async () => {
  const { admin } = await openProject(SOURCE);
  await succeeds(admin.set("user?owner=small", "a", "small"));
  await succeeds(admin.change("user?owner=o", ...changesTo("a", "b", "c")));
  await succeeds(admin.set("user?owner=o", "a", large("x")));
  for (const filter of ["registry=user", "registry=user&author=test"]) {
    const pages = await pagesOf(admin, `/history?${filter}`, "changes");
    expect(pick(pages, ({ after }) => after[0])).toEqual([["x"], ["c", "b"], ["a", "s"]]);
    expect(pages[0][0].after).toBe(large("x"));
  }
  const { changeSet } = (await admin.get("/history?key=c")).body.changes[0];
  const preview = await succeeds(admin.post("/history/revert?dryRun=true", { changeSet }));
  expect([preview.count, preview.changes.length]).toEqual([3, 2]);
});

test("overrides are paged by size, and the inspector counts them without their values", async () => {
  const { admin } = await openProject(SOURCE);
  for (const n of [1, 2, 3]) await succeeds(admin.set(`user?owner=o${n}`, "a", large(n)));
  await succeeds(admin.set("user?owner=o4", "a", "small"));
  const pages = await pagesOf(admin, "/registries/user/overrides/a?limit=25", "overrides");
  expect(pick(pages, ({ owner, value }) => owner + value[0])).toEqual([
    ["o11", "o22"],
    ["o33", "o4s"],
  ]);
  const { overrides } = await succeeds(admin.get("/registries/user/inspect/a"));
  expect(overrides).toMatchObject({ owners: 4, values: [{ value: "small", owners: 1 }] });
  const reset = admin.post("/registries/user/overrides/a/reset", { all: true });
  expect((await succeeds(reset)).count).toBe(4);
});

test("proposals are paged by size, and a large one is whole only by itself", async () => {
  const { admin } = await openProject(SOURCE);
  for (const keys of [["a"], ["b"], ["c"], ["a", "b", "c"]]) {
    const changes = changesTo(...keys);
    await succeeds(
      admin.post("/proposals", { registry: "user", changes, at: "2999-01-01T00:00:00Z" }),
    );
  }
  const pages = await pagesOf(admin, "/proposals?status=current", "proposals");
  const summary = ({ count, changes }) => `${changes.map(({ after }) => after[0])} of ${count}`;
  expect(pick(pages, summary)).toEqual([["a,b of 3"], ["c of 1", "b of 1"], ["a of 1"]]);
  expect(summary(await succeeds(admin.get("/proposals/4")))).toBe("a,b,c of 3");
});
