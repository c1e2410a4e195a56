import { expect, onTestFinished, test } from "vitest";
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
  expect(await project.rows("change_sets")).toMatchObject([{ via: "code", reason: "Asked for" }]);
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
