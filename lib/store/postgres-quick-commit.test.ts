import pg from "pg";
import { expect, onTestFinished, test, vi } from "vitest";
import { newDatabase } from "../../test/databases.ts";
import { openProject, succeeds } from "../../test/project.ts";

const SOURCE = `
  const range = site.section("range", {
    async validate({ min, max }) {
      await globalThis.onCheck?.(min);
      return min <= max;
    },
  });
  range.entry("min", { schema: z.int(), default: 0 });
  range.entry("max", { schema: z.int(), default: 10 });
  user.entry("size", { schema: z.int(), default: 0, validate: (size) => globalThis.onCheck?.(size) });`;

async function open() {
  const project = await openProject(SOURCE, {}, await newDatabase("PostgreSQL"));
  const other = project.client(project.admin.sentHeaders, await project.openAnother());
  /** Runs `work` once, after the save of this value has read its rows. */
  function whilePlanning(value, work) {
    const pending = [work];
    vi.stubGlobal("onCheck", async (given) => void (given === value && (await pending.pop()?.())));
  }
  onTestFinished(() => vi.unstubAllGlobals());
  return { ...project, other, whilePlanning };
}

test("a plain save needs no transaction, even after this process has saved something else meanwhile", async () => {
  const { admin, whilePlanning, log } = await open();
  const queries = vi.spyOn(pg.Client.prototype, "query");
  whilePlanning(5, () => succeeds(admin.set("user", "size", 1)));
  await succeeds(admin.set("global", "range.min", 5));
  const texts = queries.mock.calls.map(([text]) => String(text));
  expect(texts.filter((text) => text.includes("dialboard_change_sets ("))).toHaveLength(2);
  expect(texts).not.toContain("commit");
  expect((await log()).map(({ key }) => key)).toEqual(["size", "range.min"]);
});

test("a save is checked again if another process has changed what it read", async () => {
  const { admin, other, whilePlanning } = await open();
  whilePlanning(5, () => succeeds(other.set("global", "range.max", 3)));
  expect((await admin.set("global", "range.min", 5)).status).toBe(422);
});

test("a save is checked again if this process has changed what it read", async () => {
  const { admin, whilePlanning } = await open();
  await succeeds(admin.set("user?owner=ada", "size", 1));
  whilePlanning(5, () => succeeds(admin.change("user", { key: "size", locked: true })));
  expect((await admin.set("user?owner=ada", "size", 5)).status).toBe(403);
});
