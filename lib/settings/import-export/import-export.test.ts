import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { openProject, succeeds } from "../../../test/project.ts";
import { codeAccess } from "../../access/access.ts";
import { exportValues } from "./export.ts";

const SOURCE = `
  for (const key of ["b", "a"]) site.entry(key, { schema: {}, default: 0 });
  site.entry("n", { schema: z.int(), default: 0 });
  site.entry("key", { schema: z.string(), default: "", secret: true });
  site.entry("fixed", { schema: z.int(), default: 0, editable: false });
  site.entry("logo", { schema: field.file(), default: null });
  user.entry("u", { schema: {}, default: 0, renamedFrom: "old" });`;

const exported = async ({ admin }, query) => {
  const { body } = await admin.get(`/export?${query}`);
  return Buffer.isBuffer(body) ? body.toString() : JSON.stringify(body);
};
const importing = ({ admin }, file, query = "") => admin.post(`/import?${query}`, file);
const shared = (values) => ({ format: 1, registries: { global: { shared: values } } });
const stored = async (project) =>
  (await project.rows("values"))
    .filter(({ value, lock }) => value ?? lock)
    .map(({ version: _, ...row }) => JSON.stringify(row))
    .sort();

test("an export has overrides and locks in a stable order, and owners' values on request", async () => {
  const project = await openProject(SOURCE);
  await project.admin.change(
    "global",
    { key: "b", value: { list: ["no", "two\nlines"] } },
    { key: "a", value: "" },
    { key: "key", value: "s" },
  );
  await project.admin.set("user?owner=007", "u", null);
  await project.admin.send("PATCH", "/registries/user/values", {
    changes: [{ key: "u", locked: true }],
    reason: "Audit",
  });
  const withoutOwners = `format: 1
registries:
  global:
    shared:
      a: ""
      b:
        list:
          - "no"
          - "two\\nlines"
  user:
    shared: {}
    locks:
      u: Audit
`;
  expect(await exported(project, "format=yaml")).toBe(withoutOwners);
  expect(await exported(project, "format=yaml&owners=true")).toBe(
    `${withoutOwners}    owners:\n      "007":\n        u: null\n`,
  );
});

test.each(["json", "yaml"])(
  "any values, exported as %s and imported into an empty database, are the same",
  async (format) => {
    const from = await openProject(SOURCE);
    const to = await openProject(SOURCE);
    const odd = [
      "__proto__",
      "<<",
      "1e3",
      "~",
      "- a",
      "#x",
      " ",
      "a: b",
      "2025-01-01",
      "\ud800",
      "\u2028\u0085\x7f\ufeff",
      "x ".repeat(700),
    ];
    const values = [
      ...fc.sample(fc.json({ stringUnit: "binary" }), 150),
      ...fc.sample(fc.json(), 150),
    ].map((text) => JSON.parse(text));
    const owners = [
      ...odd.slice(0, 9),
      ...fc.sample(fc.string({ unit: "grapheme", minLength: 1 }), 50),
    ];
    for (const [index, owner] of owners.entries())
      await succeeds(from.admin.set(`user?owner=${encodeURIComponent(owner)}`, "u", values[index]));
    await succeeds(
      from.admin.change(
        "global",
        { key: "a", value: values },
        { key: "b", value: Object.fromEntries(odd.map((text) => [text, text])) },
      ),
    );
    await succeeds(from.admin.change("user", { key: "u", locked: true }));
    const { body: logo } = await from.admin.post(
      "/registries/global/files/logo?name=a.bin",
      Buffer.from([0, 255, 1]),
    );
    await succeeds(from.admin.set("global", "logo", logo));

    expect(
      (await importing(to, await exported(from, `format=${format}&owners=true`))).body,
    ).toMatchObject({ applied: true });
    expect(await stored(to)).toEqual(await stored(from));
    expect((await to.admin.get(`/files/${logo.id}`)).body).toEqual(Buffer.from([0, 255, 1]));
    expect(new Set((await to.log()).map(({ via, changeSet }) => `${via} ${changeSet}`)).size).toBe(
      1,
    );
  },
);

test("a large import reports its progress, and its export is whole", async () => {
  const project = await openProject(SOURCE);
  const owners = Object.fromEntries(
    Array.from({ length: 2500 }, (_, n) => [`owner-${n}`, { u: "x".repeat(40) }]),
  );
  const { body } = await importing(
    project,
    { format: 1, registries: { user: { owners } } },
    "progress=true",
  );
  const lines = body
    .toString()
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect([lines[0], lines.at(-1).result.count]).toEqual([{ done: 200, total: 2500 }, 2500]);
  expect(JSON.parse(await exported(project, "owners=true")).registries.user.owners).toEqual(owners);
});

describe("an import", () => {
  test("shows its diff first, merges by default, and replaces on request, sparing secrets and owners", async () => {
    const project = await openProject(SOURCE);
    await project.admin.change(
      "global",
      { key: "a", value: 1 },
      { key: "b", value: 1 },
      { key: "key", value: "s" },
    );
    await project.admin.set("user?owner=x", "u", 1);
    await project.admin.change("user", { key: "u", locked: true });
    const file = {
      format: 1,
      registries: { global: { shared: { a: 2 } }, user: { shared: { old: 3 } } },
    };
    const before = await stored(project);
    const diff = async (query) =>
      (await importing(project, file, query)).body.changes.map(
        ({ key, action }) => `${action} ${key}`,
      );

    expect(await diff("dryRun=true")).toEqual(["set a", "set u"]);
    expect(await stored(project)).toEqual(before);
    expect(await diff("replace=true")).toEqual(["set a", "reset b", "set u", "unlock u"]);
    expect(await diff("replace=true")).toEqual([]);
    await project.admin.post("/history/revert", {
      changeSet: (await project.log()).at(-1).changeSet,
    });
    expect(await stored(project)).toEqual(before);
  });

  test("applies nothing, and lists every unknown key and invalid value", async () => {
    const project = await openProject(SOURCE);
    const file = {
      format: 1,
      registries: {
        global: { shared: { a: 1, n: "x", nope: 1, fixed: 1 }, owners: { x: { a: 1 } } },
        user: { owners: { y: { gone: 1 } } },
        other: {},
      },
    };
    const { body } = await importing(project, file);
    expect(body.issues.map(({ registry, owner, key }) => [registry, owner, key].join())).toEqual([
      "global,,nope",
      "global,,fixed",
      "global,x,",
      "user,y,gone",
      ",,other",
      "global,,n",
    ]);
    expect([body.status, await stored(project)]).toEqual([422, []]);
  });

  const YAML =
    "# From staging\nformat: 1\nregistries:\n  global:\n    shared:\n      a: |- # two lines\n        Grüße\n        €\n";
  const utf16 = (text) => Buffer.from(text, "utf16le");
  test.each([
    ["a byte-order mark", `\ufeff${JSON.stringify(shared({ a: "Grüße\n€" }))}`],
    ["CRLF", YAML.replaceAll("\n", "\r\n")],
    ["UTF-16", utf16(`\ufeff${YAML}`)],
    ["big-endian UTF-16", utf16(`\ufeff${YAML}`).swap16()],
    ["UTF-16 without a mark", utf16(YAML)],
  ])("reads a file with %s", async (_, file) => {
    const project = await openProject(SOURCE);
    await importing(project, file);
    expect((await project.admin.read("global", "a")).value).toBe("Grüße\n€");
  });

  test.each([
    [Buffer.from(YAML, "latin1"), "Line 7 has a character that is not UTF-8"],
    ['{\n"format": 1,\n"registries": {},\n,}', "Line 4: This is not valid JSON"],
    ['{"format": 1,\n"format": 1}', 'Line 2: The key "format" appears twice'],
    ["format: 1\nregistries:\n\tglobal: {}", "Line 3: This is not valid YAML"],
    ["format: 1\nregistries: {}\nregistries: {}", "Line 3: The key"],
    ["format: 1\nx: 12345678901234567891", "Line 2: The number"],
    ["format: 1\nx: !!js/function y", "Line 2: This is not valid YAML"],
    ["format: 1\n---\nformat: 1", "Line 2: A second YAML document"],
    [
      `format: 1\na0: &a0 [x]\n${[..."12345678"].map((n) => `a${n}: &a${n} [${Array(9).fill(`*a${n - 1}`)}]`).join("\n")}`,
      "alias",
    ],
    ["format: 2\nregistries: {}", "has format 2"],
    ['{"a": 1}', "not a Dialboard export"],
    [" \n", "empty"],
  ])("names the cause and the line of an error: %#", async (file, words) => {
    expect((await importing(await openProject(SOURCE), file)).body).toMatchObject({
      status: 400,
      detail: expect.stringContaining(words),
    });
  });
});

test("an export is one snapshot, whatever is saved while it runs", async () => {
  const project = await openProject('user.entry("text", { schema: z.string(), default: "" });');
  const shared = "x".repeat(70_000);
  const owner = "before";
  await succeeds(project.admin.set("user", "text", shared));
  await succeeds(project.admin.set("user?owner=a", "text", owner));
  let text = "";
  for await (const chunk of await exportValues(project.server.project, {
    format: "json",
    owners: true,
    access: codeAccess(project.server.project),
    audience: "code",
  })) {
    text += chunk;
    await succeeds(project.admin.set("user?owner=a", "text", "after"));
  }
  expect(JSON.parse(text).registries.user.owners).toEqual({ a: { text: owner } });
});

test("JSON may have comments and trailing commas, as editors' settings files do", async () => {
  const { admin } = await openProject('site.entry("a", { schema: {}, default: 0 });');
  const shared = '{ "a": ["// kept,]", [1, [],], { "__proto__": {}, /* c */ }, // d\n ], }';
  for (const first of ["// Mine\n", "/* Mine */", ""]) {
    await succeeds(
      admin.post(
        "/import",
        `${first}{ "format": 1, "registries": { "global": { "shared": ${shared} } }, }`,
      ),
    );
    expect(JSON.stringify((await admin.read("global", "a")).value)).toBe(
      '["// kept,]",[1,[]],{"__proto__":{}}]',
    );
  }
});
