import { expect, test } from "vitest";
import { definitions, openProject } from "../../../test/project.ts";

const withProviders = (keys) => `
  import { defineRegistry } from "dialboard";
  const providers = defineRegistry("providers");
  site.entry("provider", { schema: field.pick(providers), default: "card" });
  for (const key of ${JSON.stringify(keys)}) providers.register(key, () => {});`;

test("a code registry lists kinds and locations, but no source code or values", async () => {
  const { admin } = await openProject(`import { defineRegistry } from "dialboard";
    const r = defineRegistry("r", { title: "Things" });
    r.register("f", () => "marker", { description: "Does it." });
    r.register(class C { x = "marker" });
    r.register(["o", "alias"], { password: "marker" });
    r.register("k", "marker");`);
  expect((await admin.get("/registries")).body.registries).toContainEqual({
    name: "r",
    kind: "code",
    title: "Things",
    entryCount: 4,
  });
  expect((await admin.get("/registries/r")).body).toMatchObject({
    sections: [],
    entries: [
      {
        key: "f",
        kind: "function",
        description: "Does it.",
        file: "lib/definitions/main.ts",
        line: 3,
      },
      { key: "C", kind: "class", line: 4 },
      { key: "o", kind: "object", aliases: ["alias"] },
      { key: "k", kind: "constant" },
    ],
  });
  for (const path of ["/registries/r", "/catalog", "/discovery", "/search?q=alias"]) {
    expect(JSON.stringify((await admin.get(path)).body)).toMatch(/^(?!.*marker).*"o"/);
  }
  expect((await admin.set("r", "k", 1)).status).toBe(404);
});

test("a pick offers what is registered, and shows a problem when its entry disappears", async () => {
  const project = await openProject(withProviders(["card", "invoice"]));
  const { admin } = project;
  expect((await admin.get("/registries/global")).body.entries[0].schema.oneOf).toMatchObject([
    { const: "card" },
    { const: "invoice" },
  ]);
  expect((await admin.set("global", "provider", "cash")).body.issues[0].message).toBe(
    'The registry "providers" has no entry "cash"',
  );
  await admin.set("global", "provider", "invoice");

  await project.restart(withProviders(["card", ["bill", "invoice"]]));
  expect(await admin.read("global", "provider")).toEqual({
    value: "invoice",
    source: "shared",
    version: 1,
  });
  await project.restart(withProviders(["card"]));
  expect(await admin.read("global", "provider")).toMatchObject({
    value: "card",
    problem: expect.stringContaining('no entry "invoice"'),
  });
});

test("a pick whose default disappears is a problem, and can still be set", async () => {
  const { admin } = await openProject(withProviders(["invoice"]));
  expect((await admin.read("global", "provider")).problem).toContain('no entry "card"');
  expect((await admin.get("/overview")).body.problems).toMatchObject([
    { kind: "default", key: "provider" },
  ]);
  expect((await admin.set("global", "provider", "invoice")).body.values.provider).toEqual({
    value: "invoice",
    source: "shared",
    version: 1,
  });
});

test("inspecting a setting gives its layers, its overrides and a snippet", async () => {
  const { admin } = await openProject(
    `export const darkMode = user.entry("dark", { schema: z.boolean(), default: false, confirm: true });`,
  );
  await admin.set("user", "dark", true);
  for (const [owner, value] of [
    ["a", true],
    ["b", false],
    ["c", false],
    ["d", true],
  ])
    await admin.set(`user?owner=${owner}`, "dark", value);
  await admin.change("user?owner=d", { key: "dark", reset: true });
  expect((await admin.get("/registries/user/inspect/dark?owner=b")).body).toMatchObject({
    schema: { type: "boolean" },
    flags: { editable: true, confirm: true, validate: false },
    source: "owner",
    layers: { default: false, shared: true, owner: false },
    overrides: {
      owners: 3,
      isChoice: true,
      values: [
        { value: false, owners: 2 },
        { value: true, owners: 1 },
      ],
    },
    snippet: expect.stringMatching(
      /import { darkMode } from ".\/lib\/definitions\/main.ts";.*settings.get\(darkMode, { owner/s,
    ),
  });
});

test("the discovery report credits each file with its own entries, and leaves out hidden ones", async () => {
  const entry = (name, more = "") =>
    `site.entry("${name}", { schema: true, default: 1, ${more} });`;
  const { admin, root } = await openProject({
    "lib/definitions/a.ts": definitions(
      `import "../other.ts"; ${entry("a")} ${entry("hidden", "readable: false")}`,
    ),
    "lib/definitions/b.ts": '\nthrow new Error("No");',
    "lib/other.ts": definitions(entry("other")),
  });
  expect((await admin.get("/discovery")).body).toEqual({
    root,
    patterns: ["lib/definitions/**/*.{ts,mts,js,mjs}"],
    unmatched: [],
    apps: [],
    files: [
      {
        file: "lib/definitions/a.ts",
        milliseconds: expect.any(Number),
        registered: [{ registry: "global", key: "a" }],
        problems: [],
      },
      {
        file: "lib/definitions/b.ts",
        milliseconds: expect.any(Number),
        registered: [],
        problems: [{ kind: "file", file: "lib/definitions/b.ts", line: 2, message: "No" }],
      },
      { file: "lib/other.ts", registered: [{ registry: "global", key: "other" }], problems: [] },
    ],
  });
  expect((await admin.get("/registries/global/inspect/hidden")).status).toBe(404);
});
