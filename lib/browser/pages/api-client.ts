import type { LookupOption } from "../../schema/server-fields.ts";
import type { MaybeAsync } from "../../shared/async/maybe-async.ts";
import { clientError } from "../../shared/errors/client-errors.ts";
import type { Json } from "../../shared/json/json.ts";
import type { Caller } from "../../shared/protocol/caller.ts";
import type { RevertTarget } from "../../shared/protocol/changes.ts";
import type { ExportFormat } from "../../shared/protocol/export-formats.ts";
import { formatOfName } from "../../shared/protocol/export-formats.ts";
import type { FileValue } from "../../shared/protocol/file-value.ts";
import { isStaff } from "../../shared/protocol/grants.ts";
import type { GroupChanges } from "../../shared/protocol/groups.ts";
import { type MeantGroup, meantGroupsHeader } from "../../shared/protocol/meant-groups.ts";
import type {
  DiscoveryReport,
  GroupChain,
  Inspection,
  Overview,
  OwnerInfo,
  OwnerPage,
  RegistryListing,
  RegistryOutline,
  SearchHit,
  SetupStatus,
  SiteInfo,
} from "../../shared/protocol/page-replies.ts";
import type {
  Proposal,
  ProposalPage,
  ProposalRight,
  ProposalStatus,
} from "../../shared/protocol/proposal-replies.ts";
import { readProgress, requireOk } from "../../shared/protocol/read-reply.ts";
import type {
  AccountInfo,
  AccountPage,
  GroupPage,
  GroupRemoval,
  HistoryReply,
  NewToken,
  OverridePage,
  Preview,
  Problem,
  RegistryDetail,
  RegistryList,
  ResolvedDetail,
  TokenInfo,
  TokenList,
} from "../../shared/protocol/replies.ts";
import type { Grant } from "../../shared/protocol/roles.ts";
import type { Change, LayerAddress, RegistryPart, Values } from "../../shared/protocol/values.ts";
import { isShared } from "../../shared/protocol/values.ts";
import type { WebhookInfo, WebhookTest } from "../../shared/protocol/webhook-replies.ts";
import type { QueryParams } from "./page-urls.ts";
import { withQuery } from "./page-urls.ts";

const SITE = "/v1/site";

export type ApiFetch = (path: string, init: RequestInit) => Promise<Response>;
type Fields = Record<string, string | string[] | boolean | readonly Grant[] | undefined>;

export type ApiClient = ReturnType<typeof createApiClient>;

/** One lookup or file field of an entry, by its number. */
export interface FieldAddress extends LayerAddress {
  key: string;
  field: number;
}

export const BLANK_HISTORY_FILTER = {
  registry: "",
  key: "",
  owner: "",
  group: "",
  author: "",
  from: "",
  until: "",
  personal: "",
};
export type HistoryFilter = Partial<
  typeof BLANK_HISTORY_FILTER & { shared: string; limit: string }
>;

/** For those who see other people's changes, the history opens without people's own preferences. */
export function historyFor(caller: Caller, filter: HistoryFilter): HistoryFilter {
  return {
    ...filter,
    personal: String(Boolean(filter.personal || filter.owner) || !isStaff(caller)),
  };
}

export const LATEST_CHANGES: HistoryFilter = { limit: "5", personal: "false" };

/** Some owners' own values of one entry. */
export interface OverrideFilter {
  registry: string;
  key: string;
  group?: string | undefined;
  value?: Json | undefined;
}

/** The latest changes to one entry in one layer. */
export function entryHistory({ registry, owner, group }: LayerAddress, key: string): HistoryFilter {
  return {
    registry,
    key,
    limit: "10",
    ...(owner !== undefined ? { owner } : group !== undefined ? { group } : { shared: "true" }),
  };
}

export interface OperationOptions {
  dryRun?: boolean;
  expect?: string;
  /** Makes a proposal of the changes. */
  propose?: boolean;
  reason?: string | undefined;
  onProgress?(done: number, total: number): void;
}

/** Some proposals. With a layer, those that have a change in it. */
export interface ProposalQuery {
  status?: ProposalStatus | "current" | undefined;
  layer?: LayerAddress;
}

export interface ProposalOptions {
  reason?: string | undefined;
  at?: string | undefined;
  until?: string | undefined;
}

interface ListQuery extends QueryParams {
  search: string;
  cursor: string | undefined;
}

/**
 * The HTTP API with types, for a Dialboard at `basePath`. An error reply rejects with the server's
 * own code, message and issues. Labels come in the reader's `languages`, or else in the browser's.
 */
export function createApiClient(
  send: ApiFetch,
  basePath = "",
  languages?: () => MaybeAsync<readonly string[] | undefined>,
) {
  const urlOf = (path: string) => `${basePath}/api${path}`;
  const meantGroups = new Set<MeantGroup>();
  async function request(method: string, path: string, body?: object): Promise<Response> {
    const isJson = body !== undefined && !(body instanceof Blob);
    // The site's reply chooses the language, for which it needs the browser's own header.
    const wanted = path.startsWith(SITE) ? undefined : await languages?.();
    const headers = {
      ...(isJson && { "content-type": "application/json" }),
      ...(wanted?.length && { "accept-language": wanted.join() }),
      ...meantGroupsHeader(meantGroups),
    };
    return requireOk(
      await send(urlOf(path), {
        method,
        headers,
        body: body instanceof Blob ? body : JSON.stringify(body),
      }),
    );
  }
  const call = async <Reply>(method: string, path: string, body?: object): Promise<Reply> =>
    (await request(method, path, body)).json();
  const operationAt = (
    path: string,
    { dryRun, expect, propose, reason }: OperationOptions,
    more: QueryParams = {},
  ) =>
    withQuery(path, {
      dryRun: String(dryRun ?? false),
      expect,
      propose: propose ? "true" : undefined,
      reason,
      ...more,
    });
  /** The API omits a secret's value. The editor needs one, so it gets null. */
  const readValues = ({ values }: { values: Values }): Values =>
    Object.fromEntries(
      Object.entries(values).map(([key, each]) => [
        key,
        each.secret ? { ...each, value: null } : each,
      ]),
    );
  const get = <Reply>(path: string, query: QueryParams = {}) =>
    call<Reply>("GET", withQuery(path, query));
  const at = (registry: string) => `/v1/registries/${encodeURIComponent(registry)}`;
  const valuesAt = ({ registry, owner, group }: LayerAddress) =>
    withQuery(`${at(registry)}/values`, { owner, group, detail: "true" });

  const fieldAt = (
    route: string,
    { registry, key, owner, group, field }: FieldAddress,
    query: QueryParams = {},
  ) =>
    withQuery(`${at(registry)}/${route}/${key}`, { owner, group, field: String(field), ...query });
  const options = async (path: string) => (await get<{ options: LookupOption[] }>(path)).options;

  return {
    /** The groups that requests mean by their ids. The server refuses a later group with such an id. */
    meantGroups,

    /** URLs that the browser requests directly: links, images and the event stream. */
    urls: {
      events: urlOf("/v1/events"),
      file: (id: string) => urlOf(`/v1/files/${encodeURIComponent(id)}`),
      export: (format: ExportFormat, owners: boolean) =>
        withQuery(urlOf("/v1/export"), { format, owners: String(owners) }),
      singleSignOn: (next?: string) => withQuery(urlOf("/auth/oidc/start"), { next }),
    },

    site: (locale?: string) => get<SiteInfo>(SITE, { locale }),
    me: () => get<Caller>("/v1/me"),
    signIn: (fields: Fields) => call("POST", "/auth/sign-in/email", fields),
    signOut: () => call("POST", "/auth/sign-out"),
    changePassword: (fields: Fields) => call("POST", "/auth/change-password", fields),
    setupStatus: (token: string) => get<SetupStatus>("/auth/setup", { token }),
    allowedReturn: async (to: string) =>
      (await get<{ returnTo?: string }>("/auth/link/return", { to })).returnTo,
    providerName: async () => (await get<{ name: string | null }>("/auth/oidc")).name,
    createFirstAdmin: (fields: Fields) => call("POST", "/auth/setup", fields),

    overview: () => get<Overview>("/v1/overview"),
    registries: async () => (await get<RegistryList>("/v1/registries")).registries,
    registry: (name: string, { section, keys }: RegistryPart = {}) =>
      get<RegistryDetail>(at(name), { schemas: "normal", section, keys: keys?.join() }),
    outline: (name: string) => get<RegistryOutline>(`${at(name)}/outline`),
    codeRegistry: (name: string) => get<RegistryListing>(at(name)),
    catalog: async () => (await get<{ registries: RegistryListing[] }>("/v1/catalog")).registries,
    discovery: () => get<DiscoveryReport>("/v1/discovery"),
    inspection: ({ registry, owner, group }: LayerAddress, key: string) =>
      get<Inspection>(`${at(registry)}/inspect/${key}`, { owner, group }),
    owners: (registry: string, page: ListQuery) => get<OwnerPage>(`${at(registry)}/owners`, page),
    owner: (registry: string, owner: string) => get<OwnerInfo>(`${at(registry)}/owner`, { owner }),
    async values(layer: LayerAddress, onlyKey?: string) {
      if (onlyKey === undefined) return readValues(await get(valuesAt(layer)));
      const path = `${at(layer.registry)}/values/${onlyKey}`;
      const value = await get<ResolvedDetail>(path, {
        owner: layer.owner,
        group: layer.group,
        detail: "true",
      });
      return readValues({ values: { [onlyKey]: value } });
    },
    save: async (layer: LayerAddress, changes: Change[], reason?: string) =>
      readValues(await call("PATCH", valuesAt(layer), { changes, reason })),
    /** As a proposal, so that changes which need approval are checked too. */
    tryChanges: (layer: LayerAddress, changes: Change[]) =>
      call("POST", "/v1/proposals?dryRun=true", { ...layer, changes }),
    eraseOwner: ({ registry, owner }: LayerAddress) =>
      call("DELETE", withQuery(`${at(registry)}/owner`, { owner })),

    groups: (registry: string, page: ListQuery) => get<GroupPage>(`${at(registry)}/groups`, page),
    chain: ({ registry, owner, group }: LayerAddress) =>
      get<GroupChain>(`${at(registry)}/chain`, { owner, group }),
    changeGroups: (registry: string, changes: GroupChanges, options: OperationOptions = {}) =>
      call<Preview>("PATCH", operationAt(`${at(registry)}/groups`, options), changes),
    removeGroup: (registry: string, id: string, options: OperationOptions) =>
      call<GroupRemoval>(
        "DELETE",
        operationAt(`${at(registry)}/groups/${encodeURIComponent(id)}`, options),
      ),
    overrides: ({ registry, key, group, value }: OverrideFilter, page: QueryParams) =>
      get<OverridePage>(`${at(registry)}/overrides/${key}`, {
        group,
        value: JSON.stringify(value),
        ...page,
      }),
    resetOverrides: (
      { registry, key, group, value }: OverrideFilter,
      owners: string[] | undefined,
      options: OperationOptions,
    ) =>
      call<Preview>(
        "POST",
        operationAt(`${at(registry)}/overrides/${key}/reset`, options),
        owners ? { owners } : { all: true, group, value },
      ),

    history: (filter: HistoryFilter, cursor: string) =>
      get<HistoryReply>("/v1/history", { ...filter, cursor }),
    revert: (target: RevertTarget, options: OperationOptions) =>
      call<Preview>("POST", operationAt("/v1/history/revert", options), target),
    purge: ({ registry, key }: Problem, options: OperationOptions) =>
      call<Preview>("POST", operationAt("/v1/purge", options), { registry, key }),
    async importFile(file: File, replace: boolean, options: OperationOptions) {
      const path = operationAt("/v1/import", options, {
        format: formatOfName(file.name),
        replace: String(replace),
        progress: "true",
      });
      return readProgress<Preview>(await request("POST", path, file), options.onProgress);
    },

    propose: (layer: LayerAddress, changes: Change[], options: ProposalOptions) =>
      call<Proposal>("POST", "/v1/proposals", { ...layer, changes, ...options }),
    proposals: ({ status, layer }: ProposalQuery, cursor?: string) =>
      get<ProposalPage>("/v1/proposals", {
        status,
        ...layer,
        shared: layer && String(isShared(layer)),
        cursor,
      }),
    proposal: (id: string) => get<Proposal>(`/v1/proposals/${encodeURIComponent(id)}`),
    waitingProposals: async () => (await get<{ count: number }>("/v1/waiting-proposals")).count,
    decide: (id: number, action: ProposalRight, comment?: string) =>
      action === "approveAlone"
        ? call<Proposal>("POST", `/v1/proposals/${id}/approve`, { comment, emergency: true })
        : call<Proposal>("POST", `/v1/proposals/${id}/${action}`, { comment }),

    webhooks: async () => (await get<{ webhooks: WebhookInfo[] }>("/v1/webhooks")).webhooks,
    testWebhook: (name: string) => call<WebhookTest>("POST", `/v1/webhooks/${name}/test`),
    retryWebhook: (name: string) => call("POST", `/v1/webhooks/${name}/retry`),
    skipWebhook: (name: string, which: { event: string } | { all: true }) =>
      call("POST", `/v1/webhooks/${name}/skip`, which),

    search: async (q: string) => (await get<{ entries: SearchHit[] }>("/v1/search", { q })).entries,
    options: (address: FieldAddress, search: string) =>
      options(fieldAt("options", address, { search })),
    labels: (address: FieldAddress, values: string[]) =>
      options(
        `${fieldAt("labels", address)}&${new URLSearchParams(values.map((v) => ["value", v]))}`,
      ),
    upload: (address: FieldAddress, file: File) =>
      call<FileValue>("POST", fieldAt("files", address, { name: file.name }), file),

    accounts: (page: ListQuery) => get<AccountPage>("/v1/accounts", page),
    addAccount: (fields: Fields) => call<AccountInfo>("POST", "/v1/accounts", fields),
    changeAccount: (id: string, fields: Fields) =>
      call<AccountInfo>("PATCH", `/v1/accounts/${encodeURIComponent(id)}`, fields),
    removeAccount: (id: string) => call("DELETE", `/v1/accounts/${encodeURIComponent(id)}`),
    tokens: async () => (await get<TokenList>("/v1/tokens")).tokens,
    createToken: (fields: Fields) => call<NewToken>("POST", "/v1/tokens", fields),
    revokeToken: (id: string) => call<TokenInfo>("DELETE", `/v1/tokens/${id}`),
  };
}

/** Sends a page's requests from the browser, with its cookies. */
export const browserFetch: ApiFetch = (url, init) =>
  fetch(url, init).catch((cause: unknown) => {
    throw clientError("server_unreachable", {}, { cause });
  });
