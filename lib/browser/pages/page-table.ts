import { clientError } from "../../shared/errors/client-errors.ts";
import { manages, maySome } from "../../shared/protocol/grants.ts";
import { hasRole } from "../../shared/protocol/roles.ts";
import { SSO_FAILURES } from "../../shared/protocol/sso-failures.ts";
import { isInSection, isShared, PREFERENCES } from "../../shared/protocol/values.ts";
import { BLANK_HISTORY_FILTER, historyFor, LATEST_CHANGES } from "./api-client.ts";
import { loadEntryList, loadEntryPage } from "./load-entries.ts";
import type { PageRequest, SignedInRequest } from "./load-page.ts";
import { publicPage, signedInPage } from "./load-page.ts";
import { localPath, registryLink, withQuery } from "./page-urls.ts";

// Every page: its address, its title, who may see it, and what it loads. The API checks access
// again for everything that a page reads.

const OVERVIEW_WAIT_MS = 2000;

/** The first overview checks every distinct stored value. If that is slow, the page renders without it. */
async function fetchOverviewIfQuick({ cache, queries }: PageRequest): Promise<void> {
  const timeout = new Promise((resolve) => setTimeout(resolve, OVERVIEW_WAIT_MS));
  await Promise.race([cache.fetchQuery(queries.overview()), timeout]);
}

async function loadRegistry(request: SignedInRequest) {
  const { api, cache, queries, caller, params, query } = request;
  const { registry = "", key } = params;
  const isCode = (await api.registries()).some(
    ({ name, kind }) => name === registry && kind === "code",
  );
  if (isCode) {
    const listing = await api.codeRegistry(registry);
    const entry = listing.entries.find((each) => key && [each.key, ...each.aliases].includes(key));
    if (key !== undefined && !entry) throw clientError("no_such_entry", { registry, key });
    return { kind: "code" as const, registry: listing, entry };
  }

  const layer = { registry, owner: query.owner, group: query.group };
  const part = key === undefined ? await loadEntryList(request, layer) : undefined;
  if (key !== undefined) await loadEntryPage(request, layer, key);
  const owner = layer.owner === undefined ? undefined : await api.owner(registry, layer.owner);
  if (!isShared(layer)) await cache.fetchQuery(queries.chain(layer));
  return { kind: "settings" as const, caller, layer, owner, part, entryKey: key };
}

/** A caller whose grants don't cover the shared layer starts in the first layer that they do cover. */
function toGrantedLayer({ caller, params: { registry = "", key }, query }: SignedInRequest) {
  if (!isShared(query) || maySome(caller, "read", { registry })) return undefined;
  const grant = caller.grants?.find(
    (each) => each.registry === registry && (key === undefined || isInSection(key, each.section)),
  );
  if (!grant) return registry === PREFERENCES ? "/preferences" : undefined;
  return withQuery(registryLink({ registry }, key), {
    ...query,
    owner: grant.owner,
    group: grant.group,
  });
}

const registryPage = (path: string) =>
  signedInPage({
    path,
    title: "Registry",
    async loadTitle(api, { registry, key }) {
      return key ?? (await api.registries()).find(({ name }) => name === registry)?.title;
    },
    role: "staff",
    redirect: toGrantedLayer,
    // A member who opens a link to their own values is redirected to the preferences page.
    redirectOthers: ({ caller, params: { registry = "" }, query: { owner } }) =>
      maySome(caller, "read", { registry, owner }) ? "/preferences" : undefined,
    load: loadRegistry,
  });

export const PAGES = {
  overview: signedInPage({
    path: "/",
    title: "Overview",
    role: "staff",
    redirectOthers: () => "/preferences",
    async load(request) {
      const { cache, queries, caller } = request;
      await Promise.all([
        fetchOverviewIfQuick(request),
        cache.fetchInfiniteQuery(queries.history(LATEST_CHANGES)),
        caller.uses?.proposals &&
          cache.fetchInfiniteQuery(queries.proposals({ status: "current" })),
      ]);
      return { caller };
    },
  }),
  problems: signedInPage({
    path: "/problems",
    title: "Problems",
    role: "viewer",
    async load(request) {
      await fetchOverviewIfQuick(request);
      return { canPurge: hasRole(request.caller, "operator") };
    },
  }),
  proposals: signedInPage({
    path: "/proposals",
    title: "Proposals",
    role: "staff",
    feature: "proposals",
    async load({ cache, queries, caller, query: { id, show } }) {
      if (id === undefined)
        await cache.fetchInfiniteQuery(
          queries.proposals({ status: show === "all" ? undefined : "current" }),
        );
      else await cache.fetchQuery(queries.proposal(id));
      return { caller, id };
    },
  }),
  registry: registryPage("/registries/:registry"),
  entry: registryPage("/registries/:registry/:key"),
  inspector: signedInPage({
    path: "/inspector",
    title: "Inspector",
    role: "viewer",
    load: async ({ api }) => ({ registries: await api.catalog() }),
  }),
  discovery: signedInPage({
    path: "/discovery",
    title: "Discovery",
    role: "viewer",
    load: async ({ api }) => ({ report: await api.discovery() }),
  }),
  importExport: signedInPage({
    path: "/transfer",
    title: "Import and export",
    role: "staff",
    load: async ({ caller }) => ({ canImport: hasRole(caller, "operator") }),
  }),

  accounts: signedInPage({
    path: "/accounts",
    title: "Accounts",
    role: "admin",
    needsOwnAccounts: true,
    async load({ cache, queries, caller }) {
      await cache.fetchInfiniteQuery(queries.accounts(""));
      return { caller };
    },
  }),
  tokens: signedInPage({
    path: "/tokens",
    title: "API tokens",
    role: "admin",
    load: ({ cache, queries, caller }) =>
      cache.fetchQuery(queries.tokens()).then(() => ({ caller })),
  }),

  webhooks: signedInPage({
    path: "/webhooks",
    title: "Webhooks",
    role: "admin",
    feature: "webhooks",
    load: ({ cache, queries }) => cache.fetchQuery(queries.webhooks()).then(() => ({})),
  }),

  history: signedInPage({
    path: "/history",
    title: "History",
    titleId: "history",
    role: "member",
    async load({ api, cache, queries, caller, query }) {
      const filter = Object.keys(BLANK_HISTORY_FILTER).map((name) => [name, query[name] ?? ""]);
      await cache.fetchInfiniteQuery(
        queries.history(historyFor(caller, Object.fromEntries(filter))),
      );
      return {
        caller,
        registries: (await api.registries()).filter(
          ({ kind, name }) => kind === "settings" && manages(caller, name),
        ),
      };
    },
  }),
  preferences: signedInPage({
    path: "/preferences",
    title: "Preferences",
    titleId: "preferences",
    role: "member",
    allowsLinkVisitors: true,
    async load(request) {
      const { api, caller, query } = request;
      const layer = { registry: PREFERENCES, owner: caller.id };
      const returnTo = query.returnTo ? await api.allowedReturn(query.returnTo) : undefined;
      return { caller, returnTo, part: await loadEntryList(request, layer) };
    },
  }),
  ownAccount: signedInPage({
    path: "/account",
    title: "Your account",
    titleId: "account",
    role: "member",
    needsOwnAccounts: true,
    load: async ({ caller }) => ({ caller }),
  }),
  linkRefused: signedInPage({
    path: "/link-refused",
    title: "This link is for somebody else",
    titleId: "link.refused",
    role: "member",
    load: async ({ caller }) => ({ caller }),
  }),

  signIn: publicPage({
    path: "/sign-in",
    title: "Sign in",
    titleId: "signIn",
    redirect: ({ caller, query }) => (caller && !caller.link ? localPath(query.next) : undefined),
    load: async ({ api, query }) => ({
      next: localPath(query.next),
      provider: await api.providerName(),
      failure: SSO_FAILURES.find((each) => each === query.failure),
      needsAdmin: (await api.setupStatus("")).needed,
    }),
  }),
  setup: publicPage({
    path: "/setup",
    title: "Create the first admin",
    load: async ({ api, query: { token = "" } }) => ({ token, ...(await api.setupStatus(token)) }),
  }),
  linkEnded: publicPage({
    path: "/link-ended",
    title: "Link ended",
    titleId: "link.ended",
    load: async () => ({}),
  }),
};

export type PageName = keyof typeof PAGES;
