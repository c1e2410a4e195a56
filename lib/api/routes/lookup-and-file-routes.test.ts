import { afterEach, describe, expect, test, vi } from "vitest";
import { openProject } from "../../../test/project.ts";

afterEach(() => vi.useRealTimers());

describe("a lookup", () => {
  const source = (ids = "1, 2") => `
    const all = [${ids}].map((id) => ({ value: String(id), label: "Person " + id, salary: 1 }));
    const people = {
      async search(query, { owner }) {
        if (query === "boom") throw new Error("postgres://secret");
        return all.filter((person) => person.label.includes(query)).map((p) => ({ ...p, description: owner }));
      },
      find: (values) => all.filter((person) => values.includes(person.value)),
    };
    user.entry("team", {
      schema: z.object({ name: z.string(), lead: field.lookup(people).describe("Lead").nullable(), others: field.multiLookup(people) }),
      default: { name: "", lead: "1", others: [] },
    });`;

  test("is searched on the server, which sends only values and labels", async () => {
    const { admin } = await openProject(source());
    const { body } = await admin.get("/registries/user/options/team?field=1&search=2&owner=ada");
    expect(body.options).toEqual([{ value: "2", label: "Person 2", description: "ada" }]);
    expect((await admin.get("/registries/user/options/team?field=2")).status).toBe(404);
  });

  test("that fails hides the cause from the caller", async () => {
    const { admin } = await openProject(source());
    const log = vi.spyOn(console, "error").mockImplementation(() => {});
    const { body } = await admin.get("/registries/user/options/team?search=boom");
    expect([body.status, JSON.stringify(body).includes("secret")]).toEqual([503, false]);
    expect(JSON.parse(log.mock.lastCall[0]).error.cause.message).toContain("secret");
  });

  test("refuses a new record that does not exist, but not an edit beside a deleted one", async () => {
    const project = await openProject(source());
    const set = (value) => project.admin.set("user", "team", value);
    expect((await set({ name: "", lead: "9", others: ["2", "8"] })).body.issues).toEqual([
      {
        key: "team",
        path: ["lead"],
        code: "unknown_record",
        params: { value: "9" },
        message: 'There is no record "9"',
      },
      {
        key: "team",
        path: ["others", 1],
        code: "unknown_record",
        params: { value: "8" },
        message: 'There is no record "8"',
      },
    ]);
    expect((await set({ name: "", lead: "2", others: [] })).status).toBe(200);
    await project.restart(source("1"));
    expect((await set({ name: "Renamed", lead: "2", others: [] })).status).toBe(200);
  });

  test("gives a viewer only the labels of the current value", async () => {
    const viewer = await (await openProject(source())).withToken("viewer");
    const { body } = await viewer.get("/registries/user/labels/team?value=1&value=2");
    expect(body.options).toEqual([{ value: "1", label: "Person 1" }]);
  });
});

describe("a file", () => {
  const SOURCE = `
    user.entry("avatar", { schema: field.image({ maxBytes: 100 }), default: null });
    user.entry("any", { schema: field.list(field.file()), default: [] });`;
  const PNG = Buffer.from("89504e470d0a1a0a00ff", "hex");
  const upload = (client, key, data, { type = "image/png", name = "a.png", owner = "" } = {}) =>
    client.post(
      `/registries/user/files/${key}?name=${encodeURIComponent(name)}${owner && `&owner=${owner}`}`,
      data,
      { "content-type": type },
    );

  test("is stored in the database, and read back whole by HTTP and by code", async () => {
    const project = await openProject(SOURCE);
    const { body: file } = await upload(project.admin, "avatar", PNG, { type: "text/plain" });
    expect(file).toMatchObject({ name: "a.png", type: "image/png", size: 10 });
    expect((await project.admin.set("user", "avatar", file)).status).toBe(200);
    await project.restart();
    expect((await project.admin.get(`/files/${file.id}`)).body).toEqual(PNG);
    const settings = await project.openSettings();
    expect(await settings.readFile(file)).toEqual(PNG);
  });

  test("is limited in size and in its real type", async () => {
    const project = await openProject(SOURCE);
    const endless = new ReadableStream({ pull: (stream) => stream.enqueue(new Uint8Array(64)) });
    expect((await upload(project.admin, "avatar", endless)).body).toMatchObject({
      status: 413,
      detail: "The file must be at most 100 bytes.",
    });
    expect((await upload(project.admin, "avatar", "<script>1</script>")).body.detail).toContain(
      "Must be a file of type PNG, JPEG",
    );
    expect(await project.rows("files")).toEqual([]);
  });

  test.each(["text/html", "image/svg+xml", "text/javascript"])(
    "of type %s is served so that it can't run",
    async (type) => {
      const { admin } = await openProject(SOURCE);
      const { body: file } = await upload(admin, "any", "<script>1</script>", {
        type,
        name: 'a"\r\nb: é.html',
      });
      const { headers } = await admin.get(`/files/${file.id}`);
      expect(Object.fromEntries(headers)).toMatchObject({
        "content-type": type.startsWith("image") ? type : "application/octet-stream",
        "content-disposition": "attachment; filename*=UTF-8''a%22%0D%0Ab%3A%20%C3%A9.html",
        "content-security-policy": expect.stringMatching(/^sandbox; default-src 'none'/),
        "x-content-type-options": "nosniff",
      });
    },
  );

  test("of one member can't be read or claimed by another, while everybody can use a saved shared file", async () => {
    const project = await openProject(SOURCE);
    const a = await project.account("member");
    const b = await project.account("member", "b@example.com");
    const { body: own } = await upload(a, "avatar", PNG, { owner: a.id });
    expect([
      (await a.get(`/files/${own.id}`)).status,
      (await b.get(`/files/${own.id}`)).status,
    ]).toEqual([200, 404]);
    expect((await b.set(`user?owner=${b.id}`, "avatar", own)).status).toBe(422);
    expect((await a.set(`user?owner=${a.id}`, "avatar", { ...own, size: 1 })).status).toBe(422);

    const { body: shared } = await upload(project.admin, "avatar", PNG);
    expect((await b.get(`/files/${shared.id}`)).status).toBe(404);
    await project.admin.set("user", "avatar", shared);
    expect((await b.get(`/files/${shared.id}`)).status).toBe(200);
  });

  test("that was never saved is deleted after a day", async () => {
    const project = await openProject(SOURCE);
    const named = async (name) => (await upload(project.admin, "any", PNG, { name })).body;
    await project.admin.set("user", "any", [await named("saved")]);
    await named("abandoned");
    vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 25 * 3_600_000 });
    await named("new");
    expect((await project.rows("files")).map(({ name }) => name)).toEqual(["saved", "new"]);
  });
});
