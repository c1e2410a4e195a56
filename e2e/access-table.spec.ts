import { expect } from "@playwright/test";
import { globSync } from "tinyglobby";
import { routes } from "../dist/api/router.js";
import { ROOT } from "../scripts/checkout.mjs";
import { PASSWORD } from "./support/board.ts";
import { cookieOf, test } from "./support/deployment.ts";

const SOURCE = `
  const schema = z.object({ pick: field.lookup({ search: () => [] }), file: field.file() }).partial();
  site.entry("e", { schema, default: {}, title: "MARKER" });
  user.entry("e", { schema, default: {} });`;

// Who gets in: Admin, Operator, Viewer, Member, an admin's Token that is limited to the registry
// "user", a preference Link, and Nobody. Each role is tried as a session and as a token, unless the
// row says otherwise. Where there are two groups, the first is for the registry "global", and the
// second for the caller's own layer of "user".
const TABLE = {
  "GET /api/metrics": "AOV tokens",
  "GET /api/v1/me": "AOVMTL",
  "GET /api/v1/openapi.json": "AOVMTL",
  "GET /api/v1/registries": "AOVMTL",
  "GET /api/v1/registries/:registry": "AOV, AOVMTL",
  "GET /api/v1/registries/:registry/values": "AOV, AOVMTL",
  "GET /api/v1/registries/:registry/values/:key": "AOV, AOVMTL",
  "PATCH /api/v1/registries/:registry/values": "AO, AOVMTL",
  "GET /api/v1/registries/:registry/labels/:key": "AOV, AOVMTL",
  "GET /api/v1/registries/:registry/options/:key": "AO, AOVMTL",
  "POST /api/v1/registries/:registry/files/:key": "AO, AOVMTL",
  "GET /api/v1/registries/:registry/inspect/:key": "AOV, AOVT",
  "GET /api/v1/registries/:registry/owners": "AOV, AOV",
  "GET /api/v1/registries/:registry/owner": "AOV, AOV",
  "DELETE /api/v1/registries/:registry/owner": "A, AT",
  "GET /api/v1/files/:id": "AOVMTL",
  "GET /api/v1/search": "AOVM",
  "GET /api/v1/overview": "AOV",
  "GET /api/v1/catalog": "AOV",
  "GET /api/v1/discovery": "AOV",
  "GET /api/v1/history": "AOVMT",
  "POST /api/v1/history/revert": "AOVM",
  "GET /api/v1/events": "AOVMTL",
  "GET /api/v1/export": "AOV",
  "POST /api/v1/import": "AO",
  "POST /api/v1/purge": "AO",
  "GET /api/v1/accounts": "A",
  "POST /api/v1/accounts": "A",
  "PATCH /api/v1/accounts/:id": "A",
  "DELETE /api/v1/accounts/:id": "A",
  "GET /api/v1/tokens": "A",
  "POST /api/v1/tokens": "A",
  "DELETE /api/v1/tokens/:id": "A",
  "POST /api/v1/preference-links": "AOVMT tokens",
  "POST /ofrep/v1/evaluate/flags": "AOVMTL",
  "POST /ofrep/v1/evaluate/flags/:key": "AOVMTL",
  "GET /api/global-preferences": "AOV",
  "GET /api/global-preferences/:identifier": "AOV",
  "PUT /api/global-preferences/:identifier": "AO",
  "PATCH /api/global-preferences/:identifier": "AO",
  "POST /api/global-preferences/bulk": "AO",
  "GET /api/v1/settings/app/all": "AOV",
  "POST /api/v1/settings/app/set": "AO",
  "GET /api/user-preferences": "AOVML",
  "GET /api/user-preferences/:identifier": "AOVML",
  "PUT /api/user-preferences/:identifier": "AOVML",
  "PATCH /api/user-preferences/:identifier": "AOVML",
  "POST /api/user-preferences/bulk": "AOVML",
  "GET /api/v1/settings/own/all": "AOVML",
  "POST /api/v1/settings/own/set": "AOVML",
  "POST /api/auth/change-password": "AOVM sessions",

  "PAGE /": "AOV sessions",
  "PAGE /registries/[registry]": "AOV, AOV sessions",
  "PAGE /registries/[registry]/[key]": "AOV, AOV sessions",
  "PAGE /preferences": "AOVML sessions",
  "PAGE /history": "AOVM sessions",
  "PAGE /account": "AOVM sessions",
  "PAGE /inspector": "AOV sessions",
  "PAGE /discovery": "AOV sessions",
  "PAGE /problems": "AOV sessions",
  "PAGE /transfer": "AOV sessions",
  "PAGE /accounts": "A sessions",
  "PAGE /tokens": "A sessions",
  "PAGE /link-ended": "AOVMTLN",
  "PAGE /setup": "AOVMTLN",

  "GET /api/health": "AOVMTLN",
  "GET /api/auth/setup": "AOVMTLN",
  "POST /api/auth/setup": "AOVMTLN",
  "GET /api/auth/link": "AOVMTLN",
  "GET /api/auth/oidc": "AOVMTLN",
  "GET /api/auth/oidc/start": "AOVMTLN",
  "GET /api/auth/oidc/callback": "AOVMTLN",
  "POST /api/auth/sign-in/email": "AOVMTLN",
  "POST /api/auth/sign-out": "AOVMTLN",
  // This sends the signed-in on, so it comes once everybody has signed out.
  "PAGE /sign-in": "AOVMTLN",
};

test("the table has a row for every route and page", () => {
  const inApp = (name) =>
    globSync(`**/${name}.{ts,tsx,js,jsx}`, { cwd: `${ROOT}/app`, ignore: ["_*/**"] });
  const pages = inApp("page").map(
    (file) => `PAGE /${file.replace(/\(\w+\)\/|\/?page\.\w+$/g, "")}`,
  );
  const served = routes.routes.map(({ method, path }) => `${method} ${path}`);
  expect(Object.keys(TABLE).sort()).toEqual([...new Set([...served, ...pages])].sort());
  // These two hand everything to the routes above.
  expect(inApp("route").sort()).toEqual(["api/[[...path]]/route.ts", "ofrep/[...path]/route.ts"]);
});

async function callersOf(server) {
  const post = async (path, data) => (await server.send("POST", path, data)).body;
  const bearer = async (options) => ({
    authorization: `Bearer ${(await post("/tokens", { name: "t", ...options })).token}`,
  });
  const callers = [];
  for (const role of ["admin", "operator", "viewer", "member"]) {
    const account = { email: `${role}@example.com`, password: PASSWORD };
    const { id } = await post("/accounts", { ...account, role });
    const session = cookieOf(await server.send("POST", "/api/auth/sign-in/email", account));
    const letter = role[0].toUpperCase();
    callers.push({ letter, id, kind: "sessions", headers: session });
    callers.push({
      letter,
      id,
      kind: "tokens",
      headers: await bearer({ role, user: account.email }),
    });
  }
  const { url } = await post("/preference-links", { owner: "visitor" });
  return [
    ...callers,
    {
      letter: "T",
      id: "x",
      kind: "tokens",
      headers: await bearer({ role: "admin", registries: ["user"] }),
    },
    {
      letter: "L",
      id: "visitor",
      kind: "sessions",
      headers: cookieOf(await fetch(url, { redirect: "manual" })),
    },
    { letter: "N", id: "x", headers: {} },
  ];
}

test("every route and page lets in exactly those whom its row names", async ({ deploy }) => {
  const server = await (await deploy("SQLite", SOURCE)).start();
  const callers = await callersOf(server);

  for (const [route, row] of Object.entries(TABLE)) {
    const [method, pattern] = route.split(" ");
    const onlyKind = /[a-z]+/.exec(row)?.[0];
    for (const [index, group] of row.match(/[A-Z]+/g).entries()) {
      for (const { letter, id, kind, headers } of callers) {
        const path =
          pattern
            .replace(/:registry|\[registry\]/, index ? "user" : "global")
            .replace(/:\w+|\[key\]/, "e") + (index ? `?owner=${id}` : "");
        const isPage = method === "PAGE";
        const reply = await fetch(server.url + path, {
          ...{ method: isPage ? "GET" : method, headers, redirect: "manual" },
          body: isPage || method === "GET" ? undefined : '{"changes":[]}',
        });
        const text = isPage ? await reply.text() : await reply.body?.cancel();
        const where = `${method} ${path} as ${letter} (${kind})`;
        const refusals = isPage ? (kind === "sessions" ? [307, 403] : [307]) : [kind ? 403 : 401];

        if (group.includes(letter) && (onlyKind ?? kind) === kind) {
          expect.soft(isPage ? [200] : [200, 303, 400, 404, 422], where).toContain(reply.status);
        } else {
          expect.soft(refusals, where).toContain(reply.status);
          if (isPage) expect.soft(text, where).not.toContain("MARKER");
        }
      }
    }
  }
});
