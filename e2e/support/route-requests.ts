// A valid request to a real target, for each row of the table in access-table.spec.ts.
import { randomUUID } from "node:crypto";
import { expect } from "@playwright/test";
import { PASSWORD } from "./board.ts";

export const SOURCE = `
  import { defineSettings } from "dialboard";
  const pick = field.lookup({ search: () => [{ value: "a", label: "A" }] });
  const schema = z.object({ pick, file: field.file() }).partial();
  site.entry("e", { schema, default: {}, title: "MARKER" });
  user.entry("e", { schema, default: {} });
  defineSettings("teams", { owner: "team" }).entry("e", { schema, default: {} });
  for (const registry of [site, user]) registry.entry("checked", { schema: z.string(), default: "", approval: true });
  // It has no address, so that nothing is sent.
  defineWebhook("e", { url: undefined });`;

const value = { pick: "a" };
const CREATED = { status: 201 };
const UPLOAD = { query: { field: "1", name: "a.txt" }, body: "text", expected: CREATED };
const NO_PROVIDER = { expected: { status: 404, code: "not_found" } };

/** The body of a set-up request, which must get this status. */
export async function bodyOf(request, status = 200) {
  const reply = await request;
  expect(reply.status, JSON.stringify(reply.body)).toBe(status);
  return reply.body;
}

const layerOf = ({ caller, isOwn }) =>
  isOwn ? { registry: "user", query: { owner: caller.id } } : { registry: "global", query: {} };

/** The registry "global" has no owners, so routes about owners take "teams" in its place. */
const ownedLayerOf = (context) =>
  context.isOwn ? layerOf(context) : { registry: "teams", query: { owner: "red" } };

/** For routes about a whole registry with owners, which take no `owner`. */
const inOwnedRegistry =
  (body = undefined) =>
  (context) => ({
    registry: ownedLayerOf(context).registry,
    namesLayer: false,
    body,
  });

function addressIn({ registry, query }, rest, more = {}) {
  return `/registries/${registry}/${rest}?${new URLSearchParams({ ...query, ...more })}`;
}

async function store(server, layer, stored) {
  const changes = [{ key: "e", value: stored }];
  await bodyOf(server.send("PATCH", addressIn(layer, "values"), { changes }));
}

/** The id of a new change to the layer. */
async function newChange(server, layer) {
  await store(server, layer, { pick: randomUUID() });
  const filter = new URLSearchParams({ registry: layer.registry, ...layer.query, limit: "1" });
  return (await bodyOf(server.get(`/history?${filter}`))).changes[0].id;
}

async function storedOwner(context) {
  const layer = ownedLayerOf(context);
  await store(context.server, layer, value);
  return layer;
}

/** Passwords are slow to hash, so later rows change and remove the accounts that this one adds. */
const spareEmail = ({ kind = "tokens" }) => `spare-${kind}@example.com`;

async function spareAccount({ server, caller }) {
  const { accounts } = await bodyOf(server.get(`/accounts?search=${spareEmail(caller)}`));
  expect(accounts).toHaveLength(1);
  return accounts[0].id;
}

/** A proposal in the row's layer. It waits for its time, so approving it changes no value. */
function proposalIn(context) {
  const { registry, query } = layerOf(context);
  return {
    registry,
    ...query,
    changes: [{ key: "checked", value: "new" }],
    at: "9999-01-01T00:00:00Z",
  };
}

const toProposal =
  (body = undefined) =>
  async (context) => ({
    last: (await bodyOf(context.server.send("POST", "/proposals", proposalIn(context)), 201)).id,
    hiddenFrom: context.isOwn ? "" : "MTL",
    // The server's own token is the author, and acts as no account.
    adminGets: body?.isDecision ? { status: 403, code: "forbidden" } : undefined,
    body: body && { comment: "Fine" },
  });
const BROKEN_WEBHOOK = { expected: { status: 409, code: "conflict" } };

const flagContext = ({ caller }) => ({ context: { targetingKey: caller.id } });

/**
 * How a route's request differs from the usual one, which has no body, names the entry "e" in the
 * row's layer, and gets 200. `last` is the path's last parameter. `expected` is what an allowed
 * caller gets, and the callers in `hiddenFrom` are refused with 404.
 */
const REQUESTS = {
  "PATCH /api/v1/registries/:registry/values": { body: { changes: [{ key: "e", value }] } },
  "GET /api/v1/registries/:registry/labels/:key": { query: { value: "a" } },
  "POST /api/v1/registries/:registry/files/:key": UPLOAD,
  "GET /api/v1/registries/:registry/owners": ownedLayerOf,
  "GET /api/v1/registries/:registry/owner": ownedLayerOf,
  "DELETE /api/v1/registries/:registry/owner": storedOwner,
  "PUT /api/v1/registries/:registry/owner": (context) => ({
    ...ownedLayerOf(context),
    body: { group: null },
  }),
  "GET /api/v1/registries/:registry/groups": inOwnedRegistry(),
  "PATCH /api/v1/registries/:registry/groups": inOwnedRegistry({ groups: [{ id: "acme" }] }),
  "PUT /api/v1/registries/:registry/groups/:id": inOwnedRegistry({ title: "Acme" }),
  "DELETE /api/v1/registries/:registry/groups/:id": inOwnedRegistry(),
  "GET /api/v1/registries/:registry/chain": ownedLayerOf,
  "GET /api/v1/registries/:registry/overrides/:key": inOwnedRegistry(),
  "POST /api/v1/registries/:registry/overrides/:key/reset": inOwnedRegistry({ owners: ["nobody"] }),
  "GET /api/v1/files/:id": async (context) => {
    const [{ server }, layer] = [context, layerOf(context)];
    const address = addressIn(layer, "files/e", UPLOAD.query);
    const file = await bodyOf(server.send("POST", address, UPLOAD.body), 201);
    await store(server, layer, { file });
    return { last: file.id, hiddenFrom: "MTL" };
  },
  "GET /api/v1/search": { query: { q: "e" } },
  "POST /api/v1/history/revert": async (context) => ({
    body: { change: await newChange(context.server, layerOf(context)) },
    hiddenFrom: "M",
  }),
  "POST /api/v1/proposals": (context) => ({ body: proposalIn(context), expected: CREATED }),
  "GET /api/v1/proposals/:id": toProposal(),
  "POST /api/v1/proposals/:id/approve": toProposal({ isDecision: true }),
  "POST /api/v1/proposals/:id/reject": toProposal({ isDecision: true }),
  "POST /api/v1/proposals/:id/cancel": toProposal({}),
  "POST /api/v1/proposals/:id/comment": toProposal({}),
  "POST /api/v1/webhooks/:name/test": BROKEN_WEBHOOK,
  "POST /api/v1/webhooks/:name/retry": BROKEN_WEBHOOK,
  "POST /api/v1/webhooks/:name/skip": BROKEN_WEBHOOK,
  "POST /api/v1/import": { body: { format: 1, registries: { global: { shared: { e: value } } } } },
  "POST /api/v1/purge": { body: { registry: "global", key: "e" } },

  "POST /api/v1/accounts": ({ caller }) => ({
    body: { email: spareEmail(caller), password: PASSWORD, role: "member" },
    expected: CREATED,
  }),
  "PATCH /api/v1/accounts/:id": async (context) => ({
    last: await spareAccount(context),
    body: { role: "viewer" },
  }),
  "DELETE /api/v1/accounts/:id": async (context) => ({ last: await spareAccount(context) }),
  "POST /api/v1/tokens": { body: { name: "spare", role: "viewer" }, expected: CREATED },
  "DELETE /api/v1/tokens/:id": async ({ server }) => {
    const token = { name: "spare", role: "viewer" };
    return { last: (await bodyOf(server.send("POST", "/tokens", token), 201)).id };
  },
  "POST /api/v1/preference-links": ({ caller }) => ({
    body: { owner: caller.id },
    expected: CREATED,
  }),

  "POST /ofrep/v1/evaluate/flags": (context) => ({ body: flagContext(context) }),
  "POST /ofrep/v1/evaluate/flags/:key": (context) => ({
    last: `${layerOf(context).registry}:e`,
    body: flagContext(context),
  }),
  "PUT /api/global-preferences/:identifier": { body: { value } },
  "PATCH /api/global-preferences/:identifier": { body: { value } },
  "POST /api/global-preferences/bulk": { body: { e: value } },
  "POST /api/v1/settings/app/set": { body: { actions: [{ path: ["e"], value }] } },
  "PUT /api/user-preferences/:identifier": { body: { value } },
  "PATCH /api/user-preferences/:identifier": { body: { value } },
  "POST /api/user-preferences/bulk": { body: { e: value } },
  "POST /api/v1/settings/own/set": { body: { actions: [{ path: ["e"], value }] } },

  "PAGE /": { sendsMembersOn: true },
  "PAGE /registries/[registry]": ({ isOwn }) => ({ showsMarker: !isOwn, sendsMembersOn: isOwn }),
  "PAGE /registries/[registry]/[key]": ({ isOwn }) => ({
    showsMarker: !isOwn,
    sendsMembersOn: isOwn,
  }),

  "POST /api/auth/change-password": {
    body: { currentPassword: PASSWORD, newPassword: PASSWORD },
    replacesSession: true,
  },
  // There is an admin by now, so even the token that the server printed works for nobody.
  "POST /api/auth/setup": ({ server }) => ({
    body: {
      token: /setup\?token=(\S+)/.exec(server.output.stdout)[1],
      email: "first@example.com",
      password: PASSWORD,
    },
    expected: { status: 403, code: "forbidden" },
  }),
  "GET /api/auth/link": async ({ server, caller }) => {
    const { url } = await bodyOf(server.send("POST", "/preference-links", { owner: "z" }), 201);
    const isSignedIn = caller.kind === "sessions" && caller.letter !== "L";
    return {
      query: Object.fromEntries(new URL(url).searchParams),
      expected: { status: 303, location: isSignedIn ? "/link-refused" : "/preferences" },
    };
  },
  "GET /api/auth/oidc/start": NO_PROVIDER,
  "GET /api/auth/oidc/callback": NO_PROVIDER,
  "POST /api/auth/sign-in/email": ({ caller: { email = "member@example.com" } }) => ({
    body: { email, password: PASSWORD },
  }),
};

/** Sets up the route's target, with the server's own admin token, and describes the request. */
export async function requestFor(route, context) {
  const [method, pattern] = route.split(" ");
  const given = REQUESTS[route] ?? {};
  const request = typeof given === "function" ? await given(context) : given;
  const layer = layerOf(context);
  const {
    registry = layer.registry,
    last = "e",
    namesLayer = pattern.includes("/registries/"),
  } = request;
  const query = { ...(namesLayer && layer.query), ...request.query };
  const path = pattern.replace(/:registry|\[registry\]/, registry).replace(/:\w+|\[key\]/, last);
  return {
    expected: { status: 200 },
    ...request,
    method: method === "PAGE" ? "GET" : method,
    path: `${path}?${new URLSearchParams(query)}`,
  };
}
