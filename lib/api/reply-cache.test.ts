import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { z } from "zod";
import { openProject } from "../../test/project.ts";
import { field } from "../schema/field.ts";
import { compileSchema } from "../schema/value-schema.ts";
import { loadEntries } from "../settings/read/load-entries.ts";
import { valueReply } from "../settings/read/value-reply.ts";

/** These run first, so that every random seed covers both kinds of refused change. */
const REFUSALS = [
  ["a", { key: "plain", locked: true }, "plain", true],
  [undefined, { key: "plain", locked: true }, "plain", true],
  ["a", { key: "plain", value: 1 }, "plain", true],
  [undefined, { key: "plain", locked: false }, "plain", true],
];

test("after any changes on another server, cached replies match the database", async () => {
  const project = await openProject(`
    user.entry("plain", { schema: z.int(), default: 0 });
    user.entry("computed", { schema: z.int(), default: (owner) => owner?.length ?? 0 });
    user.entry("secret", { schema: z.int(), default: 0, secret: true });`);
  const other = await project.openAnother();
  const writer = project.client(project.admin.sentHeaders, other);
  const readers = [project.admin, await project.withToken("viewer", { readSecrets: true })];
  const registry = other.project.definitions().registries.get("user");
  const owner = fc.constantFrom(undefined, "a", "bb");
  const key = fc.constantFrom(...registry.entries.keys());
  const change = fc.oneof(
    fc.record({ key, value: fc.nat(2) }),
    fc.record({ key, reset: fc.constant(true) }),
    fc.record({ key, locked: fc.boolean() }),
  );
  const at = (whose, detail) => `user?detail=${detail}${whose ? `&owner=${whose}` : ""}`;
  const locked = new Set();
  const statuses = new Set();
  function expectedStatus(whose, each) {
    if (whose === undefined) return 200;
    // Only the shared layer can be locked.
    if ("locked" in each) return 400;
    return locked.has(each.key) ? 403 : 200;
  }

  await fc.assert(
    fc.asyncProperty(owner, change, key, fc.boolean(), async (writing, each, one, detail) => {
      const { status } = await writer.change(at(writing, false), each);
      expect(status).toBe(expectedStatus(writing, each));
      statuses.add(status);
      if (status === 200 && each.locked === true) locked.add(each.key);
      if (status === 200 && each.locked === false) locked.delete(each.key);
      for (const reading of [undefined, "a", "bb"]) {
        const loadedEntries = await loadEntries(other.project, { registry, owner: reading }, [
          ...registry.entries.values(),
        ]);
        for (const [secrets, reader] of readers.entries()) {
          const pairs = loadedEntries.map(async (loaded) => [
            loaded.entry.key,
            await valueReply(loaded, { detail, secrets }),
          ]);
          const values = Object.fromEntries(await Promise.all(pairs));
          expect((await reader.read(at(reading, detail))).values).toEqual(values);
          expect(await reader.read(at(reading, detail), one)).toEqual(values[one]);
        }
      }
    }),
    { numRuns: 60, examples: REFUSALS },
  );
  expect(statuses).toEqual(new Set([200, 400, 403]));
});

test.each([
  ["a computed default", "schema: z.int(), default: () => globalThis.outside", 2],
  ["a transform", "schema: z.int().transform(() => globalThis.outside), default: 0", 2],
  [
    "a transform of a computed default",
    "schema: z.int().transform(() => globalThis.outside), default: () => 0",
    2,
  ],
  [
    "a default inside zod",
    "schema: z.object({ n: z.int().default(() => globalThis.outside) }), default: {}",
    { n: 2 },
  ],
  [
    "a lazy schema",
    "schema: z.lazy(() => z.int().overwrite(() => globalThis.outside)), default: 0",
    2,
  ],
])("a value from %s is never cached", async (_, options, value) => {
  globalThis.outside = 1;
  const settings = await (await openProject(`site.entry("e", { ${options} });`)).openSettings();
  const handle = { registry: "global", key: "e" };
  await settings.get(handle);
  globalThis.outside = 2;
  expect(await settings.get(handle)).toEqual(value);
});

test("a refinement runs again on every read", async () => {
  globalThis.outside = 1;
  const { admin } = await openProject(
    'site.entry("e", { schema: z.int().check((c) => { if (c.value > globalThis.outside) c.issues.push({ code: "custom" }) }), default: 0 });',
  );
  expect((await admin.set("global", "e", 1)).status).toBe(200);
  const read = async () => [
    (await admin.read("global", "e")).value,
    (await admin.read("global")).values.e.value,
  ];
  expect(await read()).toEqual([1, 1]);
  expect(await read()).toEqual([1, 1]);
  globalThis.outside = 0;
  expect(await read()).toEqual([0, 0]);
  globalThis.outside = 1;
  expect(await read()).toEqual([1, 1]);
});

test("every field type can be cached, and so can zod's own trimming", () => {
  const schemas = [
    field.duration({ min: "PT1S" }),
    field.decimal({ places: 2, min: 0 }),
    field.url(),
    field.dateTime(),
    field.multiChoice(["a"]),
    field.email(),
    z.string().trim().toLowerCase(),
  ];
  for (const schema of schemas) expect(compileSchema(schema).isPure).toBe(true);
  expect(compileSchema(field.url().refine(() => true)).isPure).toBe(false);
});

test("synchronous code in an entry is read with no promise, and async code runs once", async () => {
  expect(compileSchema(z.int().refine((n) => n > 0)).parse(1)).toEqual({ decoded: 1 });
  const check = vi.fn(async () => false);
  expect((await compileSchema(z.int().refine(check, "No")).parse(1)).issues).toHaveLength(1);
  expect(check).toHaveBeenCalledOnce();
});

test("a list follows a computed default, and a reader can't change a cached date", async () => {
  globalThis.outside = 1;
  const project = await openProject(`
    user.entry("e", { schema: z.string(), default: (owner) => owner + globalThis.outside });
    user.entry("at", { schema: field.dateTime(), default: "2030-01-01T00:00:00Z" });`);
  const settings = await project.openSettings();
  const handles = { e: { registry: "user", key: "e" }, at: { registry: "user", key: "at" } };
  const read = async (owner) => {
    const { e, at } = await settings.getAll(handles, { owner });
    expect(at.getUTCFullYear()).toBe(2030);
    at.setUTCFullYear(1999);
    return [e, (await project.admin.read(`user?owner=${owner}`)).values.e.value];
  };
  expect([await read("a"), await read("b")].flat()).toEqual(["a1", "a1", "b1", "b1"]);
  globalThis.outside = 2;
  expect(await read("b")).toEqual(["b2", "b2"]);
});
