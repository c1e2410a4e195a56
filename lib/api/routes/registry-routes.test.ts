import { expect, test } from "vitest";
import { openProject, succeeds } from "../../../test/project.ts";

const SOURCE = `
  const options = { schema: z.int(), default: 0 };
  const mail = site.section("mail");
  mail.entry("size", { ...options, renamedFrom: "length" });
  mail.section("smtp").entry("port", options);
  site.section("mailing").entry("count", options);
  site.section("hidden").entry("key", { ...options, readable: false });`;

test("a registry lists only the section or the keys that are asked for", async () => {
  const { admin } = await openProject(SOURCE);
  const keysOf = async (query) =>
    (await succeeds(admin.get(`/registries/global?${query}`))).entries.map(({ key }) => key);
  expect(await keysOf("section=mail")).toEqual(["mail.size", "mail.smtp.port"]);
  expect(await keysOf("keys=mailing.count,length,mail.size")).toEqual([
    "mailing.count",
    "mail.size",
  ]);
  expect(await keysOf("section=mail&keys=mailing.count,mail.size")).toEqual(["mail.size"]);
  expect(await keysOf("keys=")).toEqual([]);
  expect(await keysOf("")).toHaveLength(3);

  for (const query of ["section=nope", "section=hidden", "keys=nope", "keys=hidden.key"])
    expect((await admin.get(`/registries/global?${query}`)).status, query).toBe(404);
});

test("an outline has every visible entry, and no schema or default", async () => {
  const { admin } = await openProject(SOURCE);
  const { entries } = await succeeds(admin.get("/registries/global/outline"));
  expect(entries.map(({ key }) => key)).toEqual(["mail.size", "mail.smtp.port", "mailing.count"]);
  expect(JSON.stringify(entries)).not.toMatch(/"(schema|default)"/);
});
