import { expect, test } from "vitest";
import { openProject } from "../../../test/project.ts";

const SITE = "/api/global-preferences";
const SOURCE = `
  const general = site.section("general");
  general.entry("title", { schema: z.string().min(1), default: "A", description: "Help" });
  general.section("odd_").entry("look", { schema: field.choice({ a: "Airy", b: "Bold" }), default: "a" });
  site.entry("menu", { schema: z.object({ items: z.array(z.int()) }), default: { items: [1, 2] } });
  site.entry("key", { schema: z.string(), default: "MARKER", secret: true });
  site.entry("hidden", { schema: z.string(), default: "MARKER", readable: false });
  user.entry("size", { schema: z.int(), default: 25 });`;

test.each(["", "/"])("preferences are listed, read and set, with the ending %j", async (end) => {
  const { admin } = await openProject(SOURCE);
  const title = {
    section: "general",
    name: "title",
    identifier: "general__title",
    default: "A",
    value: "A",
    verbose_name: "Title",
    help_text: "Help",
    additional_data: {},
    field: { class: "CharField", widget: { class: "TextInput" }, input_type: "text" },
  };
  expect((await admin.get(`${SITE}${end}?section=general`)).body).toEqual([
    title,
    expect.objectContaining({
      identifier: "general__odd___look",
      additional_data: {
        choices: [
          ["a", "Airy"],
          ["b", "Bold"],
        ],
      },
    }),
  ]);
  expect(JSON.stringify((await admin.get(SITE + end)).body)).not.toContain("MARKER");
  for (const method of ["PUT", "PATCH"])
    expect(
      (await admin.send(method, `${SITE}/general__title${end}`, { value: method })).body,
    ).toEqual({ ...title, value: method });
  expect((await admin.get(`${SITE}/general__odd___look${end}`)).body.value).toBe("a");
  expect((await admin.get(`${SITE}/hidden${end}`)).status).toBe(404);
  expect(await admin.send("PUT", `${SITE}/menu${end}`, { value: { items: ["x"] } })).toMatchObject({
    status: 400,
    body: { value: ["items[0]: Must be a number"] },
  });
  expect((await admin.send("PUT", `${SITE}/menu${end}`, {})).body).toEqual({ value: ["Required"] });
});

test("a bulk call, wrapped or not, is one change set or nothing", async () => {
  const project = await openProject(SOURCE);
  const bulk = (body) => project.admin.post(`${SITE}/bulk/`, body);
  const refused = await bulk({ general__title: "", nope: 1, general__odd___look: "b" });
  expect([refused.status, Object.keys(refused.body)]).toEqual([400, ["nope", "general__title"]]);
  expect((await bulk({ general__title: "B", hidden: "x" })).body).toEqual({
    hidden: { value: ["There is no such preference"] },
  });
  expect(await bulk({})).toMatchObject({ status: 400, body: "empty payload" });
  expect((await bulk([])).body.code).toBe("malformed");
  expect(await project.log()).toEqual([]);

  const { body } = await bulk({ preferences: { general__title: "B", general__odd___look: "b" } });
  expect(body.map(({ value }) => value)).toEqual(["B", "b"]);
  expect(new Set((await project.log()).map(({ changeSet }) => changeSet)).size).toBe(1);
});

test("actions set by path, and the caller's own routes reach only their layer", async () => {
  const project = await openProject(SOURCE);
  const { admin } = project;
  const set = (client, whose, ...actions) => client.post(`/settings/${whose}/set/`, { actions });
  const { body } = await set(
    admin,
    "app",
    { path: ["menu", "items", 1], value: 5 },
    { path: ["general.title"], value: "B" },
  );
  expect(body).toEqual({ "general.title": "B", "general.odd_.look": "a", menu: { items: [1, 5] } });
  expect(
    (await set(admin, "app", { path: ["general.title"], value: "C" }, { path: ["menu"], value: 1 }))
      .status,
  ).toBe(422);
  expect((await set(admin, "app", { path: ["menu"] })).status).toBe(400);
  expect((await admin.get("/settings/app/all/")).body).toEqual(body);

  const member = await project.account("member");
  await set(member, "own", { path: ["size"], value: 30 });
  expect((await member.get("/api/user-preferences/size/")).body).toMatchObject({
    value: 30,
    default: 25,
  });
  await member.send("PATCH", "/api/user-preferences/size/", { value: 40 });
  expect((await member.get("/settings/own/all")).body).toEqual({ size: 40 });
  expect((await admin.read("user", "size")).value).toBe(25);
  expect((await admin.get("/api/user-preferences/")).body.messageCode).toBe(
    "token_without_account",
  );
});

test.each([
  ["z.int()", 0, "16", 16, "IntegerField"],
  ["z.number().nullable()", 0, " 1.5 ", 1.5, "FloatField"],
  ["z.boolean()", false, "True", true, "BooleanField"],
  ["z.boolean()", true, 0, false, "BooleanField"],
  ["z.string()", "", 16, "16", "CharField"],
  ["field.decimal()", "0", 111.11, "111.11", "DecimalField"],
  ["field.duration()", "PT1S", "03:00:00", "PT3H", "DurationField"],
  ["field.duration()", "PT1S", "1 00:01:00", "PT1441M", "DurationField"],
  ["field.choice([1, 2])", 1, "2", 2, "ChoiceField"],
  ["field.multiChoice([1, 2])", [], ["2", 1], [2, 1], "MultipleChoiceField"],
])("only these routes coerce for %s: %j, %j", async (schema, initial, sent, value, name) => {
  const { admin } = await openProject(
    `site.entry("e", { schema: ${schema}, default: ${JSON.stringify(initial)} });`,
  );
  expect((await admin.set("global", "e", sent)).status).toBe(422);
  expect((await admin.send("PATCH", `${SITE}/e/`, { value: sent })).body).toMatchObject({
    value,
    field: { class: name },
  });
  expect((await admin.send("PATCH", `${SITE}/e/`, { value: { not: "coerced" } })).status).toBe(400);
});

test("a decimal that a float may have rounded is refused", async () => {
  const { admin } = await openProject(
    'site.entry("e", { schema: field.decimal(), default: "0" });',
  );
  expect((await admin.send("PATCH", `${SITE}/e/`, '{ "value": 1234567890123456.78 }')).status).toBe(
    400,
  );
});
