import { expect } from "@playwright/test";
import { globSync } from "tinyglobby";
import { routes } from "../lib/api/router.ts";
import { PAGES } from "../lib/browser/pages/page-table.ts";
import { ROOT } from "../scripts/checkout.mjs";
import { PASSWORD } from "./support/board.ts";
import { cookieOf, SIGN_IN } from "./support/deployment.ts";
import { test } from "./support/mounted.ts";
import { bodyOf, requestFor, SOURCE } from "./support/route-requests.ts";

// Who gets in: Admin, Operator, Viewer, Member, an admin's Token that is limited to the registry
// "user", a preference Link, and Nobody. Each role is tried as a session and as a token, unless the
// row says otherwise. Where there are two groups, the first is for a layer that is not the
// caller's, and the second for the caller's own layer of "user".
const TABLE = {
  "GET /api/metrics": "AOV tokens",
  "GET /api/v1/me": "AOVMTL",
  "GET /api/v1/openapi.json": "AOVMTL",
  "GET /api/v1/registries": "AOVMTL",
  "GET /api/v1/registries/:registry": "AOV, AOVMTL",
  "GET /api/v1/registries/:registry/outline": "AOV, AOVMTL",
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
  "PUT /api/v1/registries/:registry/owner": "AO, AOT",
  "GET /api/v1/registries/:registry/groups": "AOV, AOVT",
  "PATCH /api/v1/registries/:registry/groups": "AO, AOT",
  "PUT /api/v1/registries/:registry/groups/:id": "AO, AOT",
  "DELETE /api/v1/registries/:registry/groups/:id": "AO, AOT",
  "GET /api/v1/registries/:registry/chain": "AOV, AOVT",
  "GET /api/v1/registries/:registry/overrides/:key": "AOV, AOVT",
  "POST /api/v1/registries/:registry/overrides/:key/reset": "AO, AOT",
  "GET /api/v1/files/:id": "AOV, AOVMTL",
  "GET /api/v1/search": "AOVM",
  "GET /api/v1/overview": "AOV",
  "GET /api/v1/catalog": "AOV",
  "GET /api/v1/discovery": "AOV",
  "GET /api/v1/history": "AOVMT",
  "POST /api/v1/history/revert": "AO, AOVM",
  "GET /api/v1/proposals": "AOVMTL",
  "POST /api/v1/proposals": "AO, AOVMTL",
  "GET /api/v1/waiting-proposals": "AOVMTL",
  "GET /api/v1/proposals/:id": "AOV, AOVMTL",
  "POST /api/v1/proposals/:id/approve": "AO, AO",
  "POST /api/v1/proposals/:id/reject": "AO, AO",
  "POST /api/v1/proposals/:id/cancel": "AO, AOT",
  "POST /api/v1/proposals/:id/comment": "AO, AOVMTL",
  "GET /api/v1/run-due": "AOV tokens",
  "POST /api/v1/run-due": "AOV tokens",
  "GET /api/v1/webhooks": "A",
  "POST /api/v1/webhooks/:name/test": "A",
  "POST /api/v1/webhooks/:name/retry": "A",
  "POST /api/v1/webhooks/:name/skip": "A",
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
  "POST /ofrep/v1/evaluate/flags/:key": "AOV, AOVMTL",
  "GET /ofrep/v1/events": "AOVMTL",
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
  "PAGE /proposals": "AOV sessions",
  "PAGE /webhooks": "A sessions",
  "PAGE /account": "AOVM sessions",
  "PAGE /inspector": "AOV sessions",
  "PAGE /discovery": "AOV sessions",
  "PAGE /problems": "AOV sessions",
  "PAGE /transfer": "AOV sessions",
  "PAGE /accounts": "A sessions",
  "PAGE /tokens": "A sessions",
  "PAGE /link-refused": "AOVM sessions",
  "PAGE /link-ended": "AOVMTLN",
  "PAGE /setup": "AOVMTLN",

  "GET /api/health": "AOVMTLN",
  "GET /api/v1/site": "AOVMTLN",
  "GET /api/auth/setup": "AOVMTLN",
  "POST /api/auth/setup": "AOVMTLN",
  "GET /api/auth/link": "AOVMTLN",
  "GET /api/auth/link/return": "AOVMTLN",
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
  const inTable = Object.values(PAGES).map(({ path }) => `PAGE ${path.replace(/:(\w+)/g, "[$1]")}`);
  expect(inTable.sort()).toEqual(pages.sort());
  // These hand everything to the routes above, or serve the browser's public files.
  expect(inApp("route").sort()).toEqual([
    "api/[[...path]]/route.ts",
    "assets/[file]/route.ts",
    "element.js/route.ts",
    "ofrep/[...path]/route.ts",
  ]);
});

async function callersOf(server, { isInHost }) {
  const create = (path, data) => bodyOf(server.send("POST", path, data), 201);
  const bearer = async (options) => ({
    authorization: `Bearer ${(await create("/tokens", { name: "t", ...options })).token}`,
  });
  async function sessionAndToken(role) {
    if (isInHost)
      return [
        {
          letter: role[0].toUpperCase(),
          id: role,
          kind: "sessions",
          headers: { cookie: `user=${role}` },
        },
      ];
    const email = `${role}@example.com`;
    const { id } = await create("/accounts", { email, password: PASSWORD, role });
    const session = cookieOf(await server.send("POST", SIGN_IN, { email, password: PASSWORD }));
    const account = { letter: role[0].toUpperCase(), id, email };
    return [
      { ...account, kind: "sessions", headers: session },
      { ...account, kind: "tokens", headers: await bearer({ role, user: email }) },
    ];
  }
  const accounts = await Promise.all(
    ["admin", "operator", "viewer", "member"].map(sessionAndToken),
  );
  const { url } = await create("/preference-links", { owner: "visitor" });
  return [
    ...accounts.flat(),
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
    { letter: "N", id: "y", headers: {} },
  ];
}

function refusalOfRoute({ letter }, { hiddenFrom = "" }) {
  if (letter === "N") return { status: 401, code: "unauthenticated" };
  if (hiddenFrom.includes(letter)) return { status: 404, code: "not_found" };
  return { status: 403, code: "forbidden" };
}

function refusalOfPage({ letter, kind }, { sendsMembersOn }, signIn) {
  if (kind !== "sessions") return { status: 307, location: signIn };
  if (letter === "L" || sendsMembersOn) return { status: 307, location: "/preferences" };
  return { status: 403 };
}

async function send(url, { method, path, body }, headers) {
  const reply = await fetch(url + path, {
    ...{ method, headers, redirect: "manual" },
    body: JSON.stringify(body),
  });
  const type = reply.headers.get("content-type") ?? "";
  const text = type.includes("event-stream") ? await reply.body.cancel() : await reply.text();
  const location = reply.headers.get("location");
  const outcome = {
    status: reply.status,
    code: type.includes("problem+json") ? JSON.parse(text).code : undefined,
    location: location
      ? new URL(location, url).href.replace(url, "").replace(/\?.*/, "")
      : undefined,
  };
  return { outcome, text, headers: reply.headers };
}

async function checkTable(server, table, { isInHost = false } = {}) {
  const callers = await callersOf(server, { isInHost });
  const signIn = isInHost ? `${server.origin}/login` : "/sign-in";

  async function check(route, isOwn, caller, isAllowed) {
    const request = await requestFor(route, { server, caller, isOwn });
    const reply = await send(server.url, request, caller.headers);
    const where = `${route} at ${request.path} as ${caller.letter} (${caller.kind})`;
    const isPage = route.startsWith("PAGE");
    if (isAllowed) {
      expect.soft(reply.outcome, where).toEqual(request.expected);
      if (request.showsMarker) expect.soft(reply.text, where).toContain("MARKER");
      if (request.replacesSession && reply.outcome.status === 200) caller.headers = cookieOf(reply);
      return;
    }
    const refusal = (isPage ? refusalOfPage : refusalOfRoute)(caller, request, signIn);
    expect.soft(reply.outcome, where).toEqual(refusal);
    if (isPage) expect.soft(reply.text, where).not.toContain("MARKER");
    if (refusal.status === 404) {
      const { outcome } = await send(server.url, request, server.sent);
      expect
        .soft(outcome, `${where}, and then as an admin`)
        .toEqual(request.adminGets ?? { status: 200 });
    }
  }

  for (const [route, row] of Object.entries(table)) {
    const onlyKind = /[a-z]+/.exec(row)?.[0];
    for (const [index, group] of row.match(/[A-Z]+/g).entries()) {
      const isAllowed = ({ letter, kind }) => group.includes(letter) && (onlyKind ?? kind) === kind;
      // The refused go first, while whatever the others will remove is still there.
      for (const allowed of [false, true]) {
        const some = callers.filter((caller) => isAllowed(caller) === allowed);
        await Promise.all(some.map((caller) => check(route, index === 1, caller, allowed)));
      }
    }
  }
  return callers;
}

test("every route and page lets in exactly those whom its row names", async ({ deploy }) => {
  await checkTable(await (await deploy("SQLite", SOURCE)).start(), TABLE);
});

test("so does the mounted handler, with Dialboard's own accounts", async ({ mount }) => {
  const host = await mount(SOURCE, { ownAccounts: true });
  // The first page prints the set-up link, which one row tries.
  await fetch(`${host.url}/sign-in`);
  await checkTable(host, TABLE);
});

test("so does the mounted handler with the host's sign-in, where nothing about accounts exists", async ({
  mount,
}) => {
  const host = await mount(SOURCE);
  const isAboutAccounts = (route) => /account|setup|sign-|password|oidc/.test(route);
  const others = Object.entries(TABLE).filter(([route]) => !isAboutAccounts(route));
  const [admin] = await checkTable(host, Object.fromEntries(others), { isInHost: true });

  for (const route of Object.keys(TABLE).filter(isAboutAccounts)) {
    const [method, path] = route.replace("PAGE", "GET").split(" ");
    const { outcome } = await send(
      host.url,
      { method, path, body: method === "GET" ? undefined : {} },
      admin.headers,
    );
    const harmless = { "PAGE /sign-in": 307, "GET /api/auth/oidc": 200 };
    expect.soft(outcome.status, route).toBe(harmless[route] ?? 404);
  }
});
