import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { openProject, succeeds } from "../../test/project.ts";
import { routes } from "./router.ts";

const SECTIONS = ["mail", "pay"];
const SOURCE = `
  const site2 = defineSettings("shop", { owner: "shop" });
  for (const registry of [site, site2]) {
    const all = registry.section("all", { validate: (values) => values["mail.text"] !== "refuse" || JSON.stringify(values) });
    for (const name of ${JSON.stringify(SECTIONS)}) {
      const mark = "<" + registry.name + " " + name + ">";
      const section = all.section(name, { title: mark });
      section.entry("text", { schema: z.string(), default: mark, title: mark });
      section.entry("file", { schema: field.file(), default: null });
      section.entry("desk", { schema: field.lookup({ search: () => [{ value: "1", label: mark }] }), default: "1" });
    }
  }`;
/** Each layer of "shop", with the one that it inherits from. Capitals are groups. */
const ABOVE = {
  shared: undefined,
  A: "shared",
  A1: "A",
  B: "shared",
  a: "A",
  a1: "A1",
  b: "B",
  loner: "shared",
};
const LAYERS = Object.keys(ABOVE);
const chainOf = (name) => (name ? [...chainOf(ABOVE[name]), name] : []);
const isGroup = (name) => /^[A-Z]/.test(name);
const idOf = (name) => `id-${name}-`;
const holderOf = (name) =>
  name === "shared" ? {} : { [isGroup(name) ? "group" : "owner"]: idOf(name) };
const queryOf = (name) => String(new URLSearchParams(holderOf(name)));
const GROUPS = "/registries/shop/groups";

async function open() {
  const project = await openProject(SOURCE);
  const groupAbove = (name) => (ABOVE[name] === "shared" ? null : idOf(ABOVE[name]));
  const inner = LAYERS.slice(1);
  await succeeds(
    project.admin.send("PATCH", GROUPS, {
      groups: inner
        .filter(isGroup)
        .map((name) => ({ id: idOf(name), title: `<title ${name}>`, parent: groupAbove(name) })),
      owners: inner
        .filter((name) => !isGroup(name))
        .map((name) => ({ owner: idOf(name), group: groupAbove(name) })),
    }),
  );
  return Object.assign(project, {
    withGrants: (...grants) => project.withToken("member", { grants }),
  });
}

test("a customer's admin manages their own group, and can't widen it or pull a stranger in", async () => {
  const { withGrants } = await open();
  const admin = await withGrants({ registry: "shop", group: idOf("A"), may: "change" });
  const saves = LAYERS.map(
    async (name) =>
      (await admin.set(`shop?${queryOf(name)}`, "all.mail.text", "x")).status === 200 && name,
  );
  expect((await Promise.all(saves)).filter(Boolean)).toEqual(["A", "A1", "a", "a1"]);

  const put = async (name, parent) =>
    (await admin.send("PUT", `${GROUPS}/${idOf(name)}`, { parent: parent && idOf(parent) })).status;
  const move = async (name, group) =>
    (
      await admin.send("PUT", `/registries/shop/owner?owner=${idOf(name)}`, {
        group: group && idOf(group),
      })
    ).status;
  const remove = async (name) => (await admin.send("DELETE", `${GROUPS}/${idOf(name)}`)).status;
  const refused = [
    put("B", "A"),
    put("New", null),
    put("A1", null),
    put("A", "B"),
    move("b", "A"),
    move("loner", "A"),
    move("a", null),
    move("a", "B"),
    remove("A"),
    remove("B"),
  ];
  expect(await Promise.all(refused)).toEqual(refused.map(() => 403));
  expect([
    await put("A2", "A"),
    await move("a1", "A2"),
    await remove("A1"),
    await put("A"),
  ]).toEqual([200, 200, 200, 200]);
});

test("a grant for a section changes nothing else, by any route, and moves nobody", async () => {
  const { withGrants, admin, log } = await open();
  await succeeds(
    admin.change(
      "global",
      { key: "all.pay.text", value: "x" },
      { key: "all.mail.text", value: "x" },
    ),
  );
  const { changeSet } = (await log()).at(-1);
  const editor = await withGrants(
    ...["global", "shop"].flatMap((registry) => [
      { registry, may: "read" },
      { registry, section: "all.mail", may: "change" },
    ]),
  );
  await succeeds(editor.set("global", "all.mail.text", "y"));
  const refused = [
    editor.set("global", "all.pay.text", "y"),
    editor.send("PUT", "/api/global-preferences/all__pay__text/", { value: "y" }),
    editor.post("/api/global-preferences/bulk/", { all__pay__text: "y" }),
    editor.post("/settings/app/set/", { actions: [{ path: ["all.pay.text"], value: "y" }] }),
    editor.post("/history/revert", { changeSet }),
    editor.post("/registries/global/files/all.pay.file?name=a", "bytes"),
    editor.post("/registries/shop/overrides/all.pay.text/reset", { all: true }),
    editor.send("PUT", `/registries/shop/owner?owner=${idOf("a")}`, { group: null }),
    editor.post("/import", { format: 1, registries: {} }),
  ];
  expect((await Promise.all(refused)).map(({ status }) => status)).toEqual(refused.map(() => 403));
});

test("a token has only the grants that its account has too, as they are now", async () => {
  const project = await open();
  const { admin } = project;
  const account = await project.account("member");
  const give = (...grants) => succeeds(admin.send("PATCH", `/accounts/${account.id}`, { grants }));
  await give({ registry: "shop", group: idOf("A"), may: "change" });
  const wide = await project.withToken("operator", { user: account.email });
  const narrow = await project.withToken("member", {
    user: account.email,
    grants: [{ registry: "shop", owner: idOf("a"), may: "read" }],
  });
  const reads = () =>
    Promise.all(
      [account, wide, narrow].flatMap((each) =>
        ["a", "a1", "b"].map(
          async (name) => "values" in (await each.read(`shop?${queryOf(name)}`)),
        ),
      ),
    );
  expect((await reads()).map(Number).join("")).toBe("110110100");
  await succeeds(admin.send("PUT", `/registries/shop/owner?owner=${idOf("a")}`, { group: null }));
  expect((await reads()).map(Number).join("")).toBe("010010000");
  await give();
  expect(await reads()).not.toContain(true);
  expect(
    (
      await admin.send("PATCH", `/accounts/${account.id}`, {
        grants: [{ registry: "shop", gruop: "A", may: "read" }],
      })
    ).status,
  ).toBe(422);
});

test("nothing outside a grant shows in any reply", async () => {
  vi.spyOn(console, "error").mockImplementation(() => {});
  const project = await open();
  const { admin } = project;
  const files = [];
  const proposals = [];
  const places = [["global", "shared"], ...LAYERS.map((name) => ["shop", name])];
  for (const [registry, name] of places) {
    for (const section of SECTIONS) {
      const mark = `<${registry} ${section} ${name}>`;
      const query = queryOf(name);
      const file = await succeeds(
        admin.post(`/registries/${registry}/files/all.${section}.file?name=a&${query}`, mark),
      );
      files.push(file.id);
      const later = {
        changes: [{ key: `all.${section}.text`, value: `old ${mark}` }],
        reason: `old ${mark}`,
        at: "9999-01-01T00:00:00Z",
      };
      proposals.push(
        (await succeeds(admin.post("/proposals", { registry, ...holderOf(name), ...later }))).id,
      );
      await succeeds(admin.set(`${registry}?${query}`, `all.${section}.text`, `old ${mark}`));
      await succeeds(
        admin.change(
          `${registry}?${query}`,
          { key: `all.${section}.text`, value: mark },
          { key: `all.${section}.file`, value: file },
        ),
      );
    }
  }
  const changeSets = [...new Set((await project.log()).map(({ changeSet }) => changeSet))];

  /** Every documented way to ask each route that reads, and those that preview a change. */
  function* requests() {
    for (const path of new Set(
      routes.routes.filter(({ method }) => method === "GET").map((route) => route.path),
    )) {
      if (/^\/api\/auth|events|openapi|metrics/.test(path)) continue;
      const keys = /:(key|identifier)/.test(path)
        ? SECTIONS.map(
            (section) => `all.${section}.${/options|labels/.test(path) ? "desk" : "text"}`,
          )
        : [""];
      const inLayers = /registry\/(values|inspect|options|labels|chain|owner$)|history/.test(path);
      for (const [registry, name] of path.includes(":registry") || inLayers
        ? places.slice(0, inLayers ? undefined : 2)
        : [places[0]])
        for (const key of keys)
          for (const id of path.includes(":id")
            ? path.includes("proposals")
              ? proposals
              : files
            : [""]) {
            const filled = path
              .replace(":registry", registry)
              .replace(":key", key)
              .replace(":identifier", key.replaceAll(".", "__"))
              .replace(":id", id);
            const more = /export/.test(path)
              ? "owners=true"
              : /overrides|proposals/.test(path)
                ? ""
                : `${queryOf(name)}&detail=true&q=text&value=1&limit=500`;
            yield ["GET", `${filled}?${more}`];
          }
    }
    for (const name of LAYERS) {
      yield ["POST", "/ofrep/v1/evaluate/flags", { context: { targetingKey: idOf(name) } }];
      yield [
        "PATCH",
        `/registries/shop/values?dryRun=true&${queryOf(name)}`,
        { changes: [{ key: "all.mail.text", value: "refuse" }] },
      ];
      yield ["DELETE", `${GROUPS}/${idOf(name)}?dryRun=true`];
    }
    for (const section of SECTIONS)
      yield [
        "POST",
        `/registries/shop/overrides/all.${section}.text/reset?dryRun=true`,
        { all: true },
      ];
    for (const changeSet of changeSets)
      yield ["POST", "/history/revert?dryRun=true", { changeSet }];
  }
  const textOf = ({ body }) => (Buffer.isBuffer(body) ? body.toString() : JSON.stringify(body));

  const grant = fc.record({
    place: fc.constantFrom(...places),
    section: fc.constantFrom(undefined, ...SECTIONS),
    may: fc.constantFrom("read", "change"),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(grant, { minLength: 1, maxLength: 2 }), async (drawn) => {
      const caller = await project.withGrants(
        ...drawn.map(({ place: [registry, name], section, may }) => ({
          registry,
          may,
          ...holderOf(name),
          ...(section && { section: `all.${section}` }),
        })),
      );
      const on = (registry, section) =>
        drawn.filter(
          (each) =>
            each.place[0] === registry &&
            [undefined, section ?? each.section].includes(each.section),
        );
      const covers = (registry, section, name) =>
        on(registry, section).some(({ place }) => chainOf(name).includes(place[1]));
      // What a layer would inherit after a reset is shown, and so are the files that it may use.
      const inherits = (registry, section, name) =>
        on(registry, section).some(({ place }) => chainOf(place[1]).includes(name));
      const outside = places
        .flatMap(([registry, name]) => [
          ...SECTIONS.flatMap((section) => [
            on(registry, section).length === 0 && `<${registry} ${section}>`,
            !covers(registry, section, name) &&
              `${inherits(registry, section, name) ? "old " : ""}<${registry} ${section} ${name}>`,
          ]),
          name !== "shared" &&
            !covers(registry, undefined, name) &&
            (inherits(registry, undefined, name) ? `<title ${name}>` : idOf(name)),
        ])
        .filter(Boolean);

      const { stream } = await caller.get("/events?lastEventId=0.0");
      let seen = "";
      for (const [method, path, body] of requests()) {
        // The admin asks first, so that a cache has the whole reply.
        if (/values|registries\/\w+\?|outline|search/.test(path) && method === "GET")
          await admin.get(path);
        const text = textOf(await caller.send(method, path, body));
        const asked = path + JSON.stringify(body);
        expect(
          outside.filter((mark) => text.includes(mark) && !asked.includes(mark)),
          `${method} ${path}`,
        ).toEqual([]);
        seen += text;
      }
      await vi.waitFor(() => expect(stream.events.length).toBeGreaterThan(1), 10_000);
      expect(outside.filter((mark) => JSON.stringify(stream.events).includes(mark))).toEqual([]);
      // The same requests do show what is granted, so the search above could have failed.
      for (const { place, section = "pay" } of drawn)
        expect(seen).toContain(`old <${place[0]} ${section} ${place[1]}>`);
    }),
    {
      numRuns: Number(process.env.RUNS ?? 8),
      examples: [[[{ place: ["shop", "A1"], section: "mail", may: "change" }]]],
    },
  );
}, 300_000);

test("an id that a customer's admin has taken does not put a later customer inside their group", async () => {
  const { withGrants, admin: operator } = await open();
  const admin = await withGrants({ registry: "shop", group: idOf("A"), may: "change" });
  await succeeds(admin.send("PUT", `${GROUPS}/next`, { parent: idOf("A") }));
  await succeeds(admin.send("PUT", `${GROUPS}/next`, { parent: idOf("A1") }));
  const signUp = (group) =>
    operator.send("PATCH", GROUPS, {
      groups: [{ id: "next", ...group }],
      owners: [{ owner: "new", group: "next" }],
    });
  expect((await signUp({ title: "Next" })).body.issues).toMatchObject([{ code: "local_group" }]);
  expect((await signUp({ parent: null })).body.issues).toMatchObject([{ code: "local_group" }]);
  await succeeds(signUp({ from: idOf("A1"), parent: null }));
  expect((await admin.get("/registries/shop/values?owner=new")).status).toBe(403);
  await succeeds(signUp({ title: "Next" }));
});

test("an entry's chain shows the inherited value, though its layer is outside the grant", async () => {
  const { withGrants, admin: operator } = await open();
  await succeeds(operator.send("PUT", `${GROUPS}/inner`, { parent: idOf("A") }));
  const admin = await withGrants({ registry: "shop", group: "inner", may: "read" });
  await succeeds(operator.set("shop", "all.mail.text", "covered"));
  await succeeds(operator.set(`shop?group=${idOf("A")}`, "all.mail.text", "inherited"));
  const body = await succeeds(admin.get("/registries/shop/inspect/all.mail.text?group=inner"));
  expect([body.layers.shared, body.groups[0].value]).toEqual([undefined, "inherited"]);
});
