import { expect, test, vi } from "vitest";
import { openProject } from "../../../test/project.ts";

test.each([
  ['async (v, { owner }) => v.n > 1 ? "Too many for " + owner : undefined', [], "Too many for ada"],
  ['(v) => { if (v.n > 1) throw new Error("Thrown") }', [], "Thrown"],
  ["(v) => v.n <= 1", [], "Not allowed here"],
  ['(v) => v.n > 1 ? [{ path: ["n"], message: "Here" }] : []', ["n"], "Here"],
])("refuses with %s", async (hook, path, message) => {
  const { admin } = await openProject(
    `user.entry("e", { schema: z.object({ n: z.int() }), default: { n: 0 }, validate: ${hook} });`,
  );
  expect((await admin.set("user?owner=ada", "e", { n: 2 })).body.issues).toEqual([
    {
      key: "e",
      path,
      message,
      ...(message === "Not allowed here"
        ? { code: "not_allowed", params: {} }
        : { code: "custom", params: { text: message } }),
    },
  ]);
  expect((await admin.set("user?owner=ada", "e", { n: 1 })).status).toBe(200);
});

test("can't change the value that is stored", async () => {
  const { admin } = await openProject(
    `site.entry("e", { schema: {}, default: [], validate: (v) => { v.push(0) } });`,
  );
  expect((await admin.set("global", "e", [1])).body.values.e.value).toEqual([1]);
});

const RANGE = `
    const range = site.section("range", {
      async validate({ low, high }) {
        await new Promise((resolve) => setTimeout(resolve, 20));
        if (low > high) return { key: "high", message: "Must be at least the low end" };
      },
    });
    range.entry("low", { schema: z.int(), default: 0 });
    range.entry("high", { schema: z.int(), default: 10 });`;

test("on a section sees its entries together, resets included", async () => {
  const { admin } = await openProject(RANGE);
  const text = "Must be at least the low end";
  const issues = [{ key: "range.high", path: [], code: "custom", params: { text }, message: text }];
  expect((await admin.set("global", "range.low", 20)).body.issues).toEqual(issues);
  const both = await admin.change(
    "global",
    { key: "range.low", value: 20 },
    { key: "range.high", value: 30 },
  );
  expect(both.status).toBe(200);
  expect((await admin.change("global", { key: "range.high", reset: true })).body.issues).toEqual(
    issues,
  );
});

test("on a section holds when two connections each change one of its entries", async () => {
  const project = await openProject(RANGE);
  const other = project.client(project.admin.sentHeaders, await project.openAnother());
  const replies = await Promise.all([
    project.admin.set("global", "range.low", 8),
    other.set("global", "range.high", 2),
  ]);
  expect(replies.map(({ status }) => status).sort()).toEqual([200, 422]);
});

test.each([
  ["a path into a default that failed", { key: "s.doc", path: ["a"], value: 5 }],
  ["a section hook that needs that default", { key: "s.n", value: 5 }],
  ["a hook that crashes", { key: "crashing", value: 5 }],
])("%s stores nothing, and is not blamed on the value", async (_, change) => {
  vi.spyOn(console, "error").mockImplementation(() => {});
  const project = await openProject(`
    const s = site.section("s", { validate() {} });
    s.entry("doc", { schema: {}, default: () => { throw new Error("Away") } });
    s.entry("n", { schema: z.int(), default: 1 });
    site.entry("crashing", { schema: z.int(), default: 1, validate: (n) => n.no.such });`);
  expect([
    (await project.admin.change("global", change)).status,
    await project.rows("values"),
  ]).toEqual([503, []]);
});

test.each([
  ...["INVALID_IBAN", "EXPIRED", "E_BAD_VAT", "E1001", 1001, 422].map((code) => [{ code }, 422]),
  ...["ECONNREFUSED", "ENOTFOUND", "57P01", "P1001", "SQLITE_BUSY"].map((code) => [{ code }, 503]),
  [{ name: "TimeoutError" }, 503],
])("an error with %j from a hook or a refinement gets %i", async (fields, status) => {
  vi.spyOn(console, "error").mockImplementation(() => {});
  const { admin } = await openProject(`
    const check = (n) => { if (n) throw Object.assign(new Error("MARKER"), ${JSON.stringify(fields)}); return true };
    site.entry("hook", { schema: z.int(), default: 0, validate: check });
    site.entry("refined", { schema: z.int().refine(check), default: 0 });`);
  for (const key of ["hook", "refined"]) {
    const reply = await admin.set("global", key, 1);
    expect([reply.status, reply.body.detail.includes("MARKER")]).toEqual([status, status === 422]);
  }
});

test("a key named __proto__ is checked like any other, and a large number keeps its digits or is refused", async () => {
  const { admin } = await openProject(`
    site.entry("map", { schema: field.list(field.map(z.int().refine((n) => n !== 13))), default: [] });
    site.entry("any", { schema: {}, default: 0 });`);
  const save = (key, json) =>
    admin.send(
      "PATCH",
      "/registries/global/values",
      `{"changes":[{"key":"${key}","value":${json}}]}`,
    );
  for (const bad of ['"text"', "13"])
    expect((await save("map", `[{"__proto__":${bad}}]`)).body).toMatchObject({
      status: 422,
      issues: [{ path: [0, "__proto__"] }],
    });
  expect((await save("map", '[{"__proto__":1}]')).status).toBe(200);
  expect((await save("any", "[1234567890123456768]")).status).toBe(400);
  expect(JSON.stringify((await save("any", "[1234567890123456800]")).body)).toContain(
    "1234567890123456800",
  );
});
