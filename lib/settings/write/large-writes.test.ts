import { expect, onTestFinished, test, vi } from "vitest";
import { openProject, succeeds } from "../../../test/project.ts";

const SOURCE = `
  user.entry("size", { schema: z.int(), default: 0, validate: (size) => globalThis.onCheck?.(size) });
  user.entry("other", { schema: z.int(), default: 0 });`;
const OWNERS = 1100;
const LAST = -1;

/** Starts a large import, which stops once while it plans its last owner. */
async function startImport() {
  const project = await openProject(SOURCE);
  const sizes = Array.from({ length: OWNERS }, (_, n) => (n === OWNERS - 1 ? LAST : n));
  const owners = Object.fromEntries(sizes.map((size, n) => [`o${n}`, { size }]));
  const plans = { count: 0, resume() {} };
  vi.stubGlobal("onCheck", (size) => {
    if (size !== LAST || ++plans.count > 1) return undefined;
    return new Promise((resolve) => {
      plans.resume = resolve;
    });
  });
  onTestFinished(() => vi.unstubAllGlobals());
  const importing = project.admin.post("/import", {
    format: 1,
    registries: { user: { owners, members: { o1: null } } },
  });
  await expect.poll(() => plans.count, { timeout: 20_000 }).toBe(1);
  async function finish() {
    plans.resume();
    await succeeds(importing);
    return plans.count;
  }
  return Object.assign(project, { finish });
}

test("small change sets don't wait for a large one's planning, and don't make it start again", async () => {
  const project = await startImport();
  const { admin } = project;
  const settings = await project.openSettings();
  await succeeds(admin.set("user", "other", 1));
  await succeeds(admin.set("user?owner=o5", "other", 2));
  await succeeds(admin.send("PUT", "/registries/user/groups/acme", {}));
  await succeeds(admin.send("PUT", "/registries/user/owner?owner=ada", { group: "acme" }));
  await settings.set({ registry: "user", key: "size" }, 3, { owner: "ada" });
  const owners = { ada: { other: 4 }, bob: { other: 5 } };
  await succeeds(admin.post("/import", { format: 1, registries: { user: { owners } } }));
  expect(await project.finish()).toBe(1);
  expect((await admin.read("user?owner=o5", "size")).value).toBe(5);
});

test("a large change set is planned again if one of its values has been saved meanwhile", async () => {
  const { admin, finish } = await startImport();
  await succeeds(admin.set("user?owner=o5", "size", 99));
  expect(await finish()).toBe(2);
  expect(await admin.read("user?owner=o5", "size")).toMatchObject({ value: 5, version: 2 });
});

test("a large change set that fails at its last statement stores nothing", async () => {
  vi.spyOn(console, "error").mockImplementation(() => {});
  const { db, finish, rows, admin } = await startImport();
  await db.schema.alterTable("dialboard_owners").renameTo("elsewhere").execute();
  await expect(finish()).rejects.toThrow("503");
  expect(await rows("values")).toEqual([]);
  await succeeds(admin.set("user", "other", 1));
});
