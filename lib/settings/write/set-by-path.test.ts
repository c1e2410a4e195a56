import { expect, test } from "vitest";
import { openProject } from "../../../test/project.ts";

const SOURCE = `
  site.entry("doc", { schema: {}, default: { nested: { list: ["a"] }, n: 1 } });
  site.entry("strict", { schema: z.object({ list: z.array(z.string()) }), default: { list: ["a"] } });
  user.entry("doc", { schema: {}, default: { a: 1, b: 1 } });`;

test("starts from the effective value, and fills a gap in a list with null", async () => {
  const { admin } = await openProject(SOURCE);
  const { body } = await admin.change(
    "global",
    { key: "doc", path: ["nested", "list", 3], value: "d" },
    { key: "doc", path: ["new", "inner"], value: true },
  );
  expect(body.values.doc).toMatchObject({
    version: 1,
    value: { nested: { list: ["a", null, null, "d"] }, n: 1, new: { inner: true } },
  });
  await admin.set("user", "doc", { a: 2, b: 2 });
  await admin.change("user?owner=1", { key: "doc", path: ["a"], value: 3 });
  expect((await admin.read("user?owner=1", "doc")).value).toEqual({ a: 3, b: 2 });
  expect((await admin.read("user", "doc")).value).toEqual({ a: 2, b: 2 });
});

test("is followed by validation of the whole value", async () => {
  const { admin } = await openProject(SOURCE);
  const { body } = await admin.change("global", { key: "strict", path: ["list", 2], value: "c" });
  expect(body.issues).toEqual([
    {
      key: "strict",
      path: ["list", 1],
      code: "wrong_type",
      params: { types: ["string"] },
      message: "Must be text",
    },
  ]);
});

test.each([
  [["__proto__", "polluted"], 400, "__proto__"],
  [["nested", "list", -1], 400, "at least 0"],
  [["nested", "list", 1_000_000_000], 422, "past the end"],
  [["n", "inner"], 422, "Has no field"],
  [["nested", 0], 422, "not a list"],
])("through %j is refused", async (path, status, words) => {
  const { admin } = await openProject(SOURCE);
  const { body } = await admin.change("global", { key: "doc", path, value: 1 });
  expect(body).toMatchObject({ status, detail: expect.stringContaining(words) });
});

test("by many writers at once loses none of them", async () => {
  const { admin } = await openProject(SOURCE);
  const names = Array.from({ length: 60 }, (_, n) => `k${n}`);
  await Promise.all(
    names.map((name) => admin.change("global", { key: "doc", path: [name], value: 1 })),
  );
  expect(Object.keys((await admin.read("global", "doc")).value)).toEqual(
    expect.arrayContaining(names),
  );
});
