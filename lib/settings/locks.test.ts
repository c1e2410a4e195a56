import { expect, test } from "vitest";
import { openProject } from "../../test/project.ts";

const SOURCE = `
  user.entry("a", { schema: z.int(), default: 0 });
  site.entry("g", { schema: z.int(), default: 0 });`;

test("a lock gives owners the shared value and its reason, and keeps their own for later", async () => {
  const project = await openProject(SOURCE);
  const { admin } = project;
  const member = await project.account("member");
  const own = `user?owner=${member.id}`;
  await member.set(own, "a", 5);
  await admin.send("PATCH", "/registries/user/values", {
    changes: [
      { key: "a", value: 1 },
      { key: "a", locked: true },
    ],
    reason: "Audit",
  });

  expect(await member.read(own, "a")).toEqual({
    value: 1,
    source: "shared",
    version: 1,
    locked: true,
    lockReason: "Audit",
  });
  for (const change of [{ value: 6 }, { reset: true }]) {
    expect((await member.change(own, { key: "a", ...change })).body).toMatchObject({
      status: 403,
      code: "locked",
    });
  }
  expect((await member.change(own, { key: "a", locked: false })).status).toBe(400);
  expect((await member.change("user", { key: "a", locked: false })).status).toBe(403);
  expect((await admin.change("global", { key: "g", locked: true })).status).toBe(400);
  await admin.change("user", { key: "a", locked: false });
  expect(await member.read(own, "a")).toEqual({ value: 5, source: "owner", version: 1 });
});
