import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { definitions, openProject } from "../../../test/project.ts";

const entry = (name, on = "site") => `${on}.entry("${name}", { schema: z.int(), default: 1 });`;

async function discover(files, extra = {}) {
  const inFolder = Object.entries(files).map(([name, code]) => [
    `lib/definitions/${name}`,
    definitions(code),
  ]);
  const project = await openProject({ ...Object.fromEntries(inFolder), ...extra });
  const { admin } = project;
  const keysOf = async (name) =>
    (await admin.get(`/registries/${name}`)).body.entries?.map(({ key }) => key);
  return {
    project,
    admin,
    keysOf,
    keys: await keysOf("global"),
    problems: (await admin.get("/overview")).body.problems,
  };
}

test("files of every kind load in sorted order, without tests, and without the example", async () => {
  const { keys, problems } = await discover({
    "d.mts": entry("d"),
    "b/deep/c.mjs": `await Promise.resolve(); ${entry("c")}`,
    "b.js": entry("b"),
    "a.ts": `const typed: number = 1; ${entry("a")}`,
    "a.test.ts": entry("test"),
    "a.d.ts": entry("types"),
    "notes.md": entry("notes"),
  });
  expect({ keys, problems }).toEqual({ keys: ["a", "b", "c", "d"], problems: [] });
});

test("a registry describes its nested sections and its entries", async () => {
  const { admin } = await discover({
    "a.ts": `defineSettings("team", { title: "Teams", owner: "team" }).section("a", { title: "Outer" }).section("inner_part")
      .entry("pageSize", { schema: { type: "integer" }, default: 5 });`,
  });
  expect((await admin.get("/registries")).body.registries).toMatchObject([
    { name: "global" },
    { name: "user" },
    { name: "team", kind: "settings", title: "Teams" },
    { name: "schema-formats", kind: "code" },
  ]);
  expect((await admin.get("/registries/team")).body).toMatchObject({
    sections: [
      { key: "a", title: "Outer" },
      { key: "a.inner_part", title: "Inner part", parent: "a" },
    ],
    entries: [
      {
        key: "a.inner_part.pageSize",
        title: "Page size",
        file: "lib/definitions/a.ts",
        schema: { type: "integer" },
        default: 5,
      },
    ],
  });
});

test("a file that throws registers nothing, and the others load", async () => {
  const { keys, keysOf, problems } = await discover({
    "a.ts": entry("a"),
    "b.ts": `${entry("b")} defineSettings("gone");\n\nthrow new Error("No licence key");`,
    "c.ts": "\nconst = ;",
    "d.ts": 'import "./missing.ts";',
    "e.ts": entry("b"),
  });
  expect(keys).toEqual(["a", "b"]);
  expect(await keysOf("gone")).toBeUndefined();
  expect(problems).toMatchObject([
    { kind: "file", file: "lib/definitions/b.ts", line: 3, message: "No licence key" },
    {
      file: "lib/definitions/c.ts",
      line: 2,
      message: expect.stringContaining("Expected identifier"),
    },
    { file: "lib/definitions/d.ts", message: "Cannot find module './missing.ts'" },
  ]);
});

test.each(["ts", "mjs"])(
  "a .%s file loads once, however many others import it or fail",
  async (kind) => {
    const { keysOf, problems } = await discover(
      {
        [`a.${kind}`]: `import { team } from "./team.${kind}"; ${entry("a", "team")} throw new Error("a");`,
        [`b.${kind}`]: `import { team } from "./team.${kind}"; ${entry("b", "team")}`,
        [`c.${kind}`]: `import "./a.${kind}"; ${entry("c")}`,
        [`team.${kind}`]: `export const team = defineSettings("team"); ${entry("own", "team")}`,
      },
      // An installed copy of the package, which definitions must not get in place of the server's.
      { "node_modules/dialboard/index.js": "throw new Error('the wrong copy')" },
    );
    expect([await keysOf("team"), await keysOf("global")]).toEqual([["own", "b"], []]);
    expect(problems.map(({ message }) => message)).toEqual([
      "a",
      `a (in lib/definitions/a.${kind}:1)`,
    ]);
  },
);

test("a file that is also reached by a symbolic link loads once", async () => {
  const { project, admin } = await discover({ "a.ts": entry("a") });
  symlinkSync("a.ts", join(project.root, "lib/definitions/link.ts"));
  await project.restart();
  expect((await admin.get("/overview")).body.problems).toEqual([]);
});

test.each([
  ["an entry", entry("x"), entry("x")],
  ["a registry", 'defineSettings("team");', 'defineSettings("team");'],
  ["a section and an entry", 'site.section("x");', entry("x")],
])("a duplicate key of %s is refused, naming both files", async (_, first, second) => {
  const { problems } = await discover({ "a.ts": first, "b.ts": `\n${second}` });
  expect(problems).toHaveLength(1);
  expect(problems[0].message).toContain(
    "in lib/definitions/a.ts:1 and again in lib/definitions/b.ts:2",
  );
});

test("two files can add to one section", async () => {
  const { keys } = await discover({
    "a.ts": entry("a", 'site.section("s")'),
    "b.ts": entry("b", 'site.section("s")'),
  });
  expect(keys).toEqual(["s.a", "s.b"]);
});

test.each(["", "a.b", "a b", "a/b", "a__b", "__proto__"])(
  "the name %j is refused",
  async (name) => {
    const { problems } = await discover({ "a.ts": entry(name) });
    expect(problems[0].message).toContain(`"${name}" in lib/definitions/a.ts:1 is malformed`);
  },
);

test.each([
  [
    "schema: z.date(), default: null",
    "z.date() has no JSON form. Use field.dateTime() or field.date().",
  ],
  ["schema: z.object({ n: z.bigint() }), default: {}", "Use field.decimal()"],
  ["schema: z.int().min(5), default: 1", "The default does not fit the schema. Must be at least 5"],
  [
    "schema: field.dateTime(), default: new Date()",
    "must be in the stored JSON form: A Date is not JSON",
  ],
  ["schema: z.int()", "default: Required"],
  ["schema: z.int(), default: 1, readble: false", "readble: Not allowed here"],
  ['schema: { type: "strnig" }, default: 1', "The schema is malformed"],
  ['schema: { $ref: "#" }, default: 1', "leads back to itself"],
  [
    'schema: { $ref: "https://example.com/s.json" }, default: 1',
    '"https://example.com/s.json" is remote',
  ],
  ['schema: "text", default: 1', "must be a Standard Schema, such as zod 4, or a JSON Schema"],
])("an entry with %s is a problem, and the file's other entry works", async (options, words) => {
  const { keys, problems } = await discover({
    "a.ts": `site.entry("bad", { ${options} }); ${entry("good")}`,
  });
  expect(keys).toEqual(["good"]);
  expect(problems).toMatchObject([
    {
      kind: "entry",
      key: "bad",
      file: "lib/definitions/a.ts",
      message: expect.stringContaining(words),
    },
  ]);
});

test("dialboard.config.ts can set other patterns", async () => {
  const { keys } = await discover(
    { "a.ts": entry("unused") },
    {
      "dialboard.config.ts": 'export default { patterns: ["apps/*/settings.ts"] };',
      "apps/blog/settings.ts": definitions(entry("blog")),
    },
  );
  expect(keys).toEqual(["blog"]);
});

test("an invalid dialboard.config.ts gives an error that names it", async () => {
  await expect(
    openProject({ "dialboard.config.ts": "export default { pattern: [] };" }),
  ).rejects.toThrow("dialboard.config.ts is wrong. pattern: Not allowed here");
});
