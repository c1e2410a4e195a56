import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { openProject, succeeds } from "../../../test/project.ts";

const SOURCE = `
  site.entry("x", { schema: z.int().max(32), default: 1 });
  site.entry("y", { schema: z.int(), default: 2 });
  site.entry("doc", { schema: {}, default: { nested: { list: ["a"] }, n: 1 } });
  site.entry("strict", { schema: z.object({ list: z.array(z.string()) }), default: { list: ["a"] } });
  user.entry("doc", { schema: {}, default: { a: 1, b: 1 } });`;

describe("a change set", () => {
  test("is refused whole when one change is invalid, and names every issue", async () => {
    const project = await openProject(SOURCE);
    const reply = await project.admin.change(
      "global",
      { key: "y", value: 5 },
      { key: "x", value: 33 },
      { key: "strict", value: { list: ["a", 2] } },
    );
    expect(reply.headers.get("content-type")).toBe("application/problem+json");
    expect(reply.body).toMatchObject({
      status: 422,
      code: "invalid",
      issues: [
        { key: "x", path: [], message: "Must be at most 32" },
        { key: "strict", path: ["list", 1], message: "Must be text" },
      ],
    });
    expect([await project.rows("values"), await project.log()]).toEqual([[], []]);
  });

  test("is logged with its author, reason, and old and new values", async () => {
    const project = await openProject(SOURCE);
    const ada = await project.account("operator");
    await ada.set("global", "x", 5);
    await project.admin.send("PATCH", "/registries/global/values", {
      changes: [
        { key: "x", reset: true },
        { key: "y", value: 7 },
      ],
      reason: "Tidy up",
    });
    const log = await project.log();
    expect(log).toMatchObject([
      {
        key: "x",
        action: "set",
        after: 5,
        version: 1,
        author: { id: ada.id, name: ada.email },
        via: "ui",
        reason: null,
      },
      {
        key: "x",
        action: "reset",
        before: 5,
        version: 2,
        author: { name: "test" },
        via: "token",
        reason: "Tidy up",
      },
      { key: "y", action: "set", after: 7, version: 1, changeSet: log[0].changeSet + 1 },
    ]);
    expect(["before" in log[0], "after" in log[1]]).toEqual([false, false]);
  });

  test("that changes nothing logs nothing", async () => {
    const project = await openProject(SOURCE);
    await project.admin.set("global", "x", 5);
    const { body } = await project.admin.change(
      "global",
      { key: "x", value: 5 },
      { key: "y", reset: true },
    );
    expect(body.values).toMatchObject({ x: { version: 1 }, y: { version: 0 } });
    expect(await project.log()).toHaveLength(1);
  });

  test.each([
    ["not JSON", "{", 400],
    ["no changes", "{}", 400],
    ["neither value nor reset", '{"changes":[{"key":"x"}]}', 400],
    ["both value and reset", '{"changes":[{"key":"x","value":1,"reset":true}]}', 400],
    ["a misspelt field", '{"changes":[{"key":"x","value":1,"verison":3}]}', 400],
    ["a number that would be rounded", '{"changes":[{"key":"doc","value":9007199254740993}]}', 400],
    ["one with an exponent", '{"changes":[{"key":"doc","value":9.007199254740993e15}]}', 400],
    ["a number beyond floats", '{"changes":[{"key":"doc","value":1e999}]}', 400],
    ["an unknown key", '{"changes":[{"key":"constructor","value":1}]}', 404],
    ["text for a number", '{"changes":[{"key":"x","value":"5"}]}', 422],
    [
      "very deep nesting",
      `{"changes":[{"key":"doc","value":${"[".repeat(9999)}${"]".repeat(9999)}}]}`,
      422,
    ],
    ["a value over 1 MiB", `{"changes":[{"key":"doc","value":"${"x".repeat(1 << 20)}"}]}`, 413],
    ["a body over 4 MiB", " ".repeat(5 << 20), 413],
  ])("with %s is refused", async (_, body, status) => {
    const project = await openProject(SOURCE);
    expect((await project.admin.send("PATCH", "/registries/global/values", body)).status).toBe(
      status,
    );
    expect(await project.rows("values")).toEqual([]);
  });

  test.each([
    "global?owner=1",
    "user?owner=",
    `user?owner=${"x".repeat(256)}`,
    "user?owner=%00",
    "user?owner=1&owner=2",
    "user?ownr=1",
  ])("for %.20s is malformed", async (address) => {
    const { admin } = await openProject(SOURCE);
    expect((await admin.set(address, "doc", 1)).status).toBe(400);
  });

  test("stores any JSON, for any owner, exactly as it was sent", async () => {
    const { admin } = await openProject(SOURCE);
    const owners = fc.string({ unit: "grapheme", minLength: 1, maxLength: 20 });
    const check = async (owner, json) => {
      const address = `user?owner=${encodeURIComponent(owner)}`;
      expect((await admin.set(address, "doc", JSON.parse(json))).status).toBe(200);
      expect(JSON.stringify((await admin.read(address, "doc")).value)).toBe(
        JSON.stringify(JSON.parse(json)),
      );
    };
    await fc.assert(fc.asyncProperty(owners, fc.json({ stringUnit: "binary" }), check), {
      numRuns: 100,
      examples: [["' OR 1=1 --", '{"__proto__":{"a":1},"b":"\\ud800\\u0000 "}']],
    });
  });
});

describe("versions", () => {
  test("a stale one is a conflict, and none is used twice, even after a reset", async () => {
    const { admin } = await openProject(SOURCE);
    expect((await admin.change("global", { key: "x", value: 5, version: 0 })).status).toBe(200);
    await admin.change("global", { key: "x", reset: true, version: 1 });
    const stale = await admin.change(
      "global",
      { key: "y", value: 9, version: 0 },
      { key: "x", value: 6, version: 0 },
    );
    expect(stale.body).toMatchObject({ status: 409, code: "conflict", issues: [{ key: "x" }] });
    expect((await admin.read("global")).values).toMatchObject({
      x: { value: 1, version: 2 },
      y: { value: 2 },
    });
  });

  test("of writers that race on two connections with one version, exactly one wins", async () => {
    const project = await openProject(
      SOURCE.replace(
        "default: 1 }",
        "default: 1, validate: () => new Promise((r) => setTimeout(r, 5)) }",
      ),
    );
    const clients = [
      project.admin,
      project.client(project.admin.sentHeaders, await project.openAnother()),
    ];
    const replies = [];
    for (let n = 0; n < 10; n++)
      replies.push(clients[n % 2].change("global", { key: "x", value: n, version: 0 }));
    expect((await Promise.all(replies)).map(({ status }) => status).sort()).toEqual([
      200,
      ...Array(9).fill(409),
    ]);
  });
});

test("editable: false refuses changes over HTTP, and readable: false hides an entry", async () => {
  const { admin } = await openProject(`
    site.entry("fixed", { schema: z.int(), default: 1, editable: false });
    site.section("internal").entry("cursor", { schema: z.int(), default: 1, readable: false });
    site.entry("internal_broken", { schema: z.date(), default: 1, readable: false });`);
  expect((await admin.set("global", "fixed", 2)).body).toMatchObject({
    status: 403,
    code: "not_editable",
  });
  expect((await admin.change("global", { key: "fixed", reset: true })).status).toBe(403);
  expect((await admin.set("global", "internal.cursor", 2)).status).toBe(404);
  expect((await admin.read("global", "internal.cursor")).status).toBe(404);
  for (const path of [
    "/registries/global",
    "/registries/global/values",
    "/overview",
    "/search?q=internal",
  ]) {
    expect(JSON.stringify(await succeeds(admin.get(path)))).not.toContain("internal");
  }
});
