import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { newDatabase } from "../../../test/databases.ts";
import { createClient, ORIGIN, succeeds, temporaryProject } from "../../../test/project.ts";
import { createToken } from "../../access/tokens/tokens.ts";
import { Catalog } from "../../catalog/registry/catalog.ts";
import { field, globalSettings, userPreferences, z } from "../../index.ts";
import { openDatabaseAt } from "../project/data-folder.ts";
import { readProjectOptions } from "../project/project-options.ts";
import { createDialboard } from "./index.ts";

const BASE = "/admin/settings";
const USERS = [
  { id: 1, name: "Ada", role: "admin", passwordHash: "not for Dialboard" },
  { id: 2, name: "Ben", role: "member" },
];
const byHeader = (request) => USERS.find(({ name }) => name === request.headers.get("x-user"));

/** A host with a catalog of its own, since all tests share this process. */
async function createHost(options = {}) {
  const root = temporaryProject({});
  const env = await newDatabase(process.env.TEST_DATABASE);
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  const catalog = new Catalog(root);
  const declared = catalog.collect(() => ({
    title: globalSettings.entry("title", { schema: z.string(), default: "Site" }),
    any: globalSettings.entry("any", { schema: {}, default: null }),
    file: globalSettings.entry("file", { schema: field.file(), default: null }),
    size: userPreferences.entry("size", { schema: z.int(), default: 25 }),
  }));
  function create(more = {}) {
    const all = { root, basePath: BASE, identify: byHeader, ...options, ...more };
    const dialboard = catalog.collect(() => createDialboard(all));
    onTestFinished(dialboard.close);
    return dialboard;
  }
  const dialboard = create();
  const mounted = {
    fetch: (request) =>
      dialboard.fetch(new Request(request.url.replace(ORIGIN, ORIGIN + BASE), request)),
  };
  const client = (headers = {}) => createClient(() => mounted, headers);
  async function token(role) {
    const { db, close } = await openDatabaseAt(readProjectOptions(env, root));
    const created = await createToken(db, { name: "test", role }, { via: "cli" }).finally(close);
    return client({ authorization: `Bearer ${created.token}` });
  }
  const [ada, ben] = ["Ada", "Ben"].map((name) => client({ "x-user": name }));
  return { root, catalog, ...declared, create, dialboard, client, token, ada, ben };
}

const silenceLog = () => vi.spyOn(console, "error").mockImplementation(() => {});

test("nothing is opened before the first use, and a later declaration is picked up", async () => {
  const { root, catalog, dialboard, title, ada } = await createHost();
  expect(existsSync(join(root, ".dialboard"))).toBe(false);
  await succeeds(ada.set("global", "title", "New"));
  expect(await dialboard.settings.get(title)).toBe("New");

  const late = catalog.collect(() => globalSettings.entry("late", { schema: {}, default: 1 }));
  expect(await dialboard.settings.getAll({ late, title })).toEqual({ late: 1, title: "New" });
  expect((await ada.read("global", "late")).value).toBe(1);
});

test("a subscription made before opening hears the first write", async () => {
  const { dialboard, title } = await createHost();
  const heard = [];
  dialboard.settings.subscribe(title, ({ newValue }) => heard.push(newValue));
  await dialboard.settings.set(title, "First");
  await expect.poll(() => heard).toEqual(["First"]);
});

test("two instances see each other's writes at once, and closing one leaves the other", async () => {
  const { dialboard, create, title } = await createHost();
  const other = create();
  expect(await other.settings.get(title)).toBe("Site");
  await dialboard.settings.set(title, "New");
  expect(await other.settings.get(title)).toBe("New");
  await dialboard.close();
  await expect(dialboard.settings.get(title)).rejects.toThrow("closed");
  await other.settings.set(title, "Newer");
  expect(await other.settings.get(title)).toBe("Newer");
});

test("once it is closed, each reply ends its connection", async () => {
  const { dialboard, ada } = await createHost();
  silenceLog();
  await succeeds(ada.set("global", "title", "New"));
  const ask = () => dialboard.fetch(new Request(`${ORIGIN}${BASE}/api/health`));
  expect((await ask()).headers.get("connection")).toBeNull();
  await dialboard.close();
  expect((await ask()).headers.get("connection")).toBe("close");
});

test("a failure to open tells a stranger nothing, and the next use tries again", async () => {
  const { dialboard, title, client } = await createHost();
  const { DIALBOARD_SECRET = "" } = process.env;
  vi.stubEnv("DIALBOARD_SECRET", "short");
  const log = silenceLog();
  await expect(dialboard.settings.get(title)).rejects.toThrow("at least 32 characters");
  const { status, body } = await client().get("/api/health");
  expect([status, body.detail]).toEqual([503, expect.not.stringContaining("SECRET")]);
  expect(String(log.mock.calls)).toContain("at least 32 characters");
  vi.stubEnv("DIALBOARD_SECRET", DIALBOARD_SECRET);
  expect(await dialboard.settings.get(title)).toBe("Site");
});

test.each([
  [{ identfy() {} }, "identfy: Not allowed here"],
  [{ identify: "ada" }, "identify: Must be"],
  [{ basePath: "admin" }, "basePath: Must be a path"],
  [{ users: { search: () => [] } }, "needs identify"],
])("the options %j are refused at once", (options, words) => {
  expect(() => createDialboard(options)).toThrow(words);
});

describe("with the host's sign-in", () => {
  test("roles apply, people have their own preferences, and the history names them", async () => {
    const { ada, ben, client, dialboard, size } = await createHost();
    expect((await client().get("/me")).status).toBe(401);
    expect(await succeeds(ada.get("/me"))).toEqual({
      id: "1",
      name: "Ada",
      role: "admin",
      host: true,
    });
    expect((await ben.set("global", "title", "No")).status).toBe(403);
    expect((await ben.set("user?owner=1", "size", 1)).status).toBe(403);
    await succeeds(ben.set("user?owner=2", "size", 50));
    expect(await dialboard.settings.get(size, { owner: "2" })).toBe(50);
    expect((await ada.get("/history")).body.changes).toMatchObject([
      { author: { id: "2", name: "Ben" }, via: "ui" },
    ]);
  });

  test.each([
    ["throws", () => Promise.reject(new Error("Session store is down")), "Session store is down"],
    ["returns true", () => true, "identify must return"],
    ["returns text", () => "admin", "identify must return"],
    ["gives no role", () => ({ id: "1", name: "Ada" }), "role"],
    ["gives an unknown role", () => ({ id: "1", role: "root" }), "role"],
    ["gives an empty id", () => ({ id: "", role: "admin" }), "id"],
    ["gives an object as the id", () => ({ id: {}, role: "admin" }), "id"],
  ])("nobody gets in if identify %s, and the log says why", async (_, identify, words) => {
    const { ada } = await createHost({ identify });
    const log = silenceLog();
    const { status, body } = await ada.get("/registries/global/values");
    expect([status, body.messageCode]).toEqual([500, "identify_failed"]);
    expect(String(log.mock.calls)).toContain(words);
  });

  test("there are no accounts, passwords or set-up link", async () => {
    const { ada } = await createHost();
    const account = { email: "a@example.com", password: "correct horse", role: "admin" };
    const replies = await Promise.all([
      ...["/accounts", "/api/auth/setup", "/api/auth/oidc/start"].map(ada.get),
      ...[
        "/accounts",
        "/api/auth/setup",
        "/api/auth/sign-in/email",
        "/api/auth/sign-out",
        "/api/auth/change-password",
      ].map((path) => ada.post(path, account)),
      ...["PATCH", "DELETE"].map((method) => ada.send(method, "/accounts/1", {})),
    ]);
    expect(replies.map(({ status }) => status)).toEqual(replies.map(() => 404));
  });

  test("tokens work, and any other bearer token is the host's", async () => {
    const identify = (request) => request.headers.get("authorization") === "Bearer jwt" && USERS[1];
    const { token, client } = await createHost({ identify });
    expect((await (await token("viewer")).get("/me")).body.role).toBe("viewer");
    expect((await client({ authorization: "Bearer jwt" }).get("/me")).body.name).toBe("Ben");
    expect((await client({ authorization: "Bearer dlb_wrong" }).get("/me")).status).toBe(401);
  });

  test("the history tells the host's own token from a page behind a sign-in proxy", async () => {
    const { client, ada } = await createHost();
    const withBearer = { "x-user": "Ada", authorization: "Bearer jwt" };
    await client(withBearer).set("global", "title", "By a program");
    const page = client({ ...withBearer, "x-dialboard-person": USERS[0].id });
    await page.set("global", "title", "In a page");
    expect((await ada.get("/history")).body.changes).toMatchObject([
      { after: "In a page", via: "ui" },
      { after: "By a program", via: "token", author: { name: "Ada" } },
    ]);
  });

  test("with a public address, a write from the same origin on another domain works", async () => {
    vi.stubEnv("DIALBOARD_URL", "https://app.example.com");
    const { client } = await createHost();
    const statusFrom = async (origin, site) => {
      const headers = { "x-user": "Ada", origin, ...(site && { "sec-fetch-site": site }) };
      return (await client(headers).set("global", "title", "x")).status;
    };
    expect(await statusFrom("https://customer.test", "same-origin")).toBe(200);
    expect(await statusFrom(ORIGIN)).toBe(200);
    expect(await statusFrom("https://app.example.com")).toBe(200);
    expect(await statusFrom("https://customer.test", "cross-site")).toBe(403);
    expect(await statusFrom("https://customer.app.example.com", "same-site")).toBe(403);
    expect(await statusFrom("https://customer.test")).toBe(403);
    expect(await statusFrom(ORIGIN, "cross-site")).toBe(403);
  });

  test("a write from another origin is refused, and one through a proxy is not", async () => {
    const { client } = await createHost();
    const statusWith = async (headers) =>
      (await client({ "x-user": "Ada", ...headers }).set("global", "title", "x")).status;
    expect(await statusWith({ origin: "https://other.test" })).toBe(403);
    expect(await statusWith({ origin: "https://other.test", "sec-fetch-site": "same-site" })).toBe(
      403,
    );
    expect(await statusWith({ "sec-fetch-site": "cross-site" })).toBe(403);
    expect(
      await statusWith({ origin: "https://public.test", "sec-fetch-site": "same-origin" }),
    ).toBe(200);
  });

  test("each person has a rate limit", async () => {
    vi.stubEnv("DIALBOARD_RATE_LIMIT", "1");
    const { ada, ben } = await createHost();
    await succeeds(ben.get("/me"));
    const replies = await Promise.all(Array.from({ length: 30 }, () => ada.get("/me")));
    expect(replies.map(({ status }) => status)).toContain(429);
    await succeeds(ben.get("/me"));
  });

  test("the owner picker and the history ask the host for its users", async () => {
    const users = {
      search: (typed) => USERS.filter(({ name }) => name.includes(typed)),
      find: (ids) => USERS.filter(({ id }) => ids.includes(String(id))),
    };
    const { ada } = await createHost({ users });
    for (const owner of ["2", "gone"]) await succeeds(ada.set(`user?owner=${owner}`, "size", 1));
    const owners = async (query) =>
      (await succeeds(ada.get(`/registries/user/owners${query}`))).owners;
    expect(await owners("")).toEqual([
      { id: "1", label: "Ada" },
      { id: "2", label: "Ben" },
      { id: "gone", label: "gone" },
    ]);
    expect(await owners("?search=Be")).toEqual([{ id: "2", label: "Ben" }]);
    expect(await owners("?search=2")).toEqual([{ id: "2", label: "Ben" }]);
    expect((await ada.get("/history")).body.changes.map((each) => each.ownerLabel)).toEqual([
      "gone",
      "Ben",
    ]);

    silenceLog();
    users.search = users.find = () => Promise.reject(new Error("Down"));
    expect((await ada.get("/registries/user/owners")).status).toBe(503);
    await succeeds(ada.get("/history"));
  });
});

test("without identify, Dialboard's own accounts sign in", async () => {
  const { token, client } = await createHost({ identify: undefined });
  const account = { email: "a@example.com", password: "correct horse" };
  await succeeds((await token("admin")).post("/accounts", { ...account, role: "viewer" }));
  const { headers } = await client().post("/api/auth/sign-in/email", account);
  const cookie = headers.getSetCookie()[0].split(";")[0];
  expect((await client({ cookie }).get("/me")).body.email).toBe(account.email);
});

test("links, redirects and the OpenAPI document have the base path", async () => {
  const { dialboard, token, ada } = await createHost({ signInUrl: "/login" });
  const { url } = await succeeds((await token("admin")).post("/preference-links", { owner: "9" }));
  expect(url).toContain(`${ORIGIN}${BASE}/api/auth/link?`);
  const locationOf = async (address) =>
    (await dialboard.fetch(new Request(address))).headers.get("location");
  expect(await locationOf(url)).toBe(`${BASE}/preferences`);
  expect(await locationOf(ORIGIN + BASE)).toBe("/login");
  expect((await ada.get("/openapi.json")).body.servers).toEqual([{ url: BASE }]);

  const outside = await dialboard.fetch(new Request(`${ORIGIN}${BASE}x/api/health`));
  expect(await outside.json()).toMatchObject({ status: 404, messageCode: "outside_base_path" });
});

describe("as Node middleware", () => {
  /** Does to a request what Express's `use(path)`, `json()` and `urlencoded()` do. */
  async function serve({ dialboard }, { mounts = true, handle = undefined } = {}) {
    const server = createServer(async (req, res) => {
      const type = req.headers["content-type"] ?? "";
      if (/json/.test(type)) req.body = JSON.parse(await text(req));
      if (/urlencoded/.test(type))
        req.body = Object.fromEntries(new URLSearchParams(await text(req)));
      if (handle) return handle(req, res);
      if (mounts)
        Object.assign(req, { originalUrl: req.url, url: req.url.slice(BASE.length) || "/" });
      dialboard.node(req, res, () => res.end("The host's own"));
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => server.close().closeAllConnections());
    const origin = `http://127.0.0.1:${server.address().port}`;
    const send = (method, path, body, type) =>
      fetch(`${origin}${BASE}/api/v1${path}`, {
        method,
        body,
        headers: { "x-user": "Ada", "content-type": type, origin },
      });
    return { origin, send };
  }
  const VALUES = "/registries/global/values";
  const change = (json) => `{ "changes": [{ "key": "any", "value": ${json} }] }`;

  test.each([true, false])(
    "it saves a body that was read or not, with mounts: %s",
    async (mounts) => {
      const host = await createHost();
      const globals = [Request, Response];
      const { send } = await serve(host, { mounts });
      for (const type of ["application/json", "text/plain"]) {
        const reply = await send("PATCH", VALUES, change(`["é", "${type}"]`), type);
        expect([reply.status, reply.headers.get("x-content-type-options")]).toEqual([
          200,
          "nosniff",
        ]);
        expect(await host.dialboard.settings.get(host.any)).toEqual(["é", type]);
      }
      expect([Request, Response]).toEqual(globals);
    },
  );

  test.each([
    [
      "a wildcard in Express or Nest",
      (req) => {
        const [baseUrl, query = ""] = req.url.split(/(?=\?)/);
        Object.assign(req, { originalUrl: req.url, baseUrl, url: `/${query}` });
      },
    ],
    [
      "koa-mount",
      (req, res) => {
        res.statusCode = 404;
        req.url = req.url.slice(BASE.length);
      },
    ],
  ])("it finds the whole path under %s, and leaves the request as it was", async (_, mount) => {
    const host = await createHost();
    const changed = [];
    function handle(req, res) {
      mount(req, res);
      const { url } = req;
      res.on("finish", () => changed.push(req.url !== url));
      host.dialboard.node(req, res);
    }
    const { send } = await serve(host, { handle });
    const body = JSON.stringify({ changes: [{ key: "size", value: 50 }] });
    const reply = await send("PATCH", "/registries/user/values?owner=2", body, "application/json");
    expect(reply.status).toBe(200);
    expect(await host.dialboard.settings.get(host.size, { owner: "2" })).toBe(50);
    await expect.poll(() => changed).toEqual([false]);
  });

  test("as a server's only handler, it serves nothing outside the base path", async () => {
    const host = await createHost();
    const { origin } = await serve(host, { handle: host.dialboard.node });
    expect((await fetch(`${origin}${BASE}/api/health`)).status).toBe(200);
    expect((await fetch(`${origin}/api/health`)).status).toBe(404);
  });

  test("it says what to do if the framework has kept the body to itself", async () => {
    const host = await createHost();
    function handle(req, res) {
      req.body = undefined;
      host.dialboard.node(req, res);
    }
    const { send } = await serve(host, { handle });
    const reply = await send("PATCH", VALUES, change("1"), "application/json");
    expect((await reply.json()).detail).toContain("app.register(dialboard.fastify)");
  });

  test("it refuses what a parser has changed", async () => {
    const { send } = await serve(await createHost());
    const replies = await Promise.all([
      send("PATCH", VALUES, change("1e999"), "application/json"),
      send("PATCH", VALUES, change("9007199254740993"), "application/json"),
      send("PATCH", VALUES, change("1"), "application/x-www-form-urlencoded"),
      send("POST", "/registries/global/files/file?field=0&name=a.json", "{ }", "application/json"),
    ]);
    expect(await Promise.all(replies.map(async (each) => (await each.json()).detail))).toEqual([
      expect.stringContaining("too large"),
      expect.stringContaining("too large"),
      expect.stringContaining("such as application/json"),
      expect.stringContaining("Mount Dialboard before"),
    ]);
  });

  test("identify gets both requests, and other paths go on to the host", async () => {
    const identify = vi.fn(() => USERS[0]);
    const { origin, send } = await serve(await createHost({ identify }), { mounts: false });
    expect((await send("GET", "/me", undefined, "text/plain")).status).toBe(200);
    const [request, req] = identify.mock.calls[0];
    expect([new Request(request).url, req.headers["x-user"]]).toEqual([
      `${origin}${BASE}/api/v1/me`,
      "Ada",
    ]);
    expect(await (await fetch(`${origin}/other`)).text()).toBe("The host's own");
  });
});
