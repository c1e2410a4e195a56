import { expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { openProject } from "../../test/project.ts";
import { field, globalSettings, openSettings, userPreferences } from "../index.ts";

// An application imports the definitions that discovery also loads, as these lines do.
const size = userPreferences.entry("size", { schema: z.int(), default: 25 });
const startsAt = globalSettings.entry("starts_at", {
  schema: field.dateTime(),
  default: "2025-07-01T09:00:00+02:00",
});
const hidden = globalSettings.entry("hidden", { schema: {}, default: { list: [] } });

async function open() {
  const project = await openProject(`
    user.entry("size", { schema: z.int(), default: 25 });
    site.entry("starts_at", { schema: field.dateTime(), default: "2025-07-01T09:00:00+02:00" });
    site.entry("hidden", { schema: {}, default: { list: [] }, readable: false, editable: false });`);
  const settings = await openSettings({ root: project.root });
  onTestFinished(() => settings.close());
  return { project, settings };
}

test("code reads decoded values, and shares the write path with HTTP", async () => {
  const { project, settings } = await open();
  expect(await settings.get(startsAt)).toEqual(new Date("2025-07-01T07:00:00Z"));
  await settings.set(size, 50, { owner: "42", reason: "Asked for" });
  expect((await project.admin.read("user?owner=42", "size")).value).toBe(50);
  expect(await project.log()).toMatchObject([{ via: "code", reason: "Asked for" }]);
  await expect(settings.set(size, 1.5)).rejects.toMatchObject({
    code: "invalid",
    message: "size: Must be a whole number",
  });
  await settings.reset(size, { owner: "42" });
  expect(await settings.get(size, { owner: "42" })).toBe(25);
});

test("readable and editable don't bind code, and a result is the caller's own copy", async () => {
  const { settings } = await open();
  (await settings.get(hidden)).list.push(1);
  expect(await settings.get(hidden)).toEqual({ list: [] });
  await settings.set(hidden, "new");
  expect(await settings.get(hidden)).toBe("new");
  await expect(settings.set(hidden, new Date())).rejects.toThrow("A Date is not JSON");
});

test("a subscriber gets old and new values from another connection, in order, until it leaves", async () => {
  const { project, settings } = await open();
  vi.spyOn(console, "error").mockImplementation(() => {});
  const [sizes, all] = [[], []];
  const leave = settings.subscribe(size, (change) => {
    sizes.push(change);
    throw new Error("A listener's own mistake");
  });
  settings.subscribe((change) => all.push(change));
  await project.admin.set("user?owner=a", "size", 30);
  await project.admin.set("global", "starts_at", "2030-01-01T00:00:00Z");
  await project.admin.change("user?owner=a", { key: "size", reset: true });
  await vi.waitFor(() => expect([all.length, sizes.length]).toEqual([3, 2]), 10_000);
  expect(sizes).toEqual([
    { registry: "user", key: "size", owner: "a", action: "set", oldValue: 25, newValue: 30 },
    { registry: "user", key: "size", owner: "a", action: "reset", oldValue: 30, newValue: 25 },
  ]);
  expect(all[1].newValue).toEqual(new Date("2030-01-01T00:00:00Z"));

  leave();
  await settings.set(size, 40);
  await vi.waitFor(() => expect(all).toHaveLength(4), 10_000);
  expect(sizes).toHaveLength(2);
});
