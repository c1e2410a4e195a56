import { DialboardError, type ErrorCode, type Issue } from "../model/error.ts";
import type {
  AccountInfo,
  AccountPage,
  DiscoveryReport,
  Inspection,
  Overview,
  OwnerInfo,
  OwnerPage,
  RegistryDetail,
  RegistryListing,
  RegistrySummary,
  SearchHit,
  TokenInfo,
} from "../model/replies.ts";
import type { Caller } from "../model/roles.ts";
import type { Change, ResolvedDetail, Scope } from "../model/values.ts";
import type { FileValue, LookupOption } from "../schema/server-fields.ts";

type Send = (path: string, init: RequestInit) => Promise<Response>;
type Query = Record<string, string | undefined>;
type Fields = Record<string, string | boolean | undefined>;

export type ApiClient = ReturnType<typeof createApiClient>;
export type Values = Record<string, ResolvedDetail>;

/** One lookup or file field of an entry, by its number. */
export interface FieldAddress extends Scope {
  key: string;
  field: number;
}

export interface PageRequest extends Query {
  search: string;
  cursor: string | undefined;
}

export function withQuery(path: string, query: Query): string {
  const pairs = Object.entries(query).filter(
    (pair): pair is [string, string] => pair[1] !== undefined,
  );
  return pairs.length > 0 ? `${path}?${new URLSearchParams(pairs)}` : path;
}

/** The HTTP API with types. A refusal rejects with the server's own code, message and issues. */
export function createApiClient(send: Send) {
  async function call<Reply>(method: string, path: string, body?: object): Promise<Reply> {
    const json = { headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
    const init =
      body === undefined || body instanceof Blob ? { method, body } : { method, ...json };
    const reply = await send(`/api${path}`, init);
    if (reply.ok) return reply.json();
    const problem: { code?: ErrorCode; detail?: string; issues?: Issue[] } = await reply
      .json()
      .catch(() => ({}));
    const message = problem.detail ?? `The server answered with the status ${reply.status}.`;
    throw new DialboardError(problem.code ?? "unavailable", message, { issues: problem.issues });
  }
  const get = <Reply>(path: string, query: Query = {}) =>
    call<Reply>("GET", withQuery(path, query));
  const at = (registry: string) => `/v1/registries/${encodeURIComponent(registry)}`;
  const valuesAt = ({ registry, owner }: Scope) =>
    withQuery(`${at(registry)}/values`, { owner, detail: "true" });

  const fieldAt = (
    route: string,
    { registry, key, owner, field }: FieldAddress,
    query: Query = {},
  ) => withQuery(`${at(registry)}/${route}/${key}`, { owner, field: String(field), ...query });
  const options = async (path: string) => (await get<{ options: LookupOption[] }>(path)).options;

  return {
    me: () => get<Caller>("/v1/me"),
    signIn: (fields: Fields) => call("POST", "/auth/sign-in/email", fields),
    signOut: () => call("POST", "/auth/sign-out"),
    changePassword: (fields: Fields) => call("POST", "/auth/change-password", fields),
    setupStatus: (token: string) =>
      get<{ needed: boolean; valid: boolean }>("/auth/setup", { token }),
    createFirstAdmin: (fields: Fields) => call("POST", "/auth/setup", fields),

    overview: () => get<Overview>("/v1/overview"),
    registries: async () =>
      (await get<{ registries: RegistrySummary[] }>("/v1/registries")).registries,
    registry: (name: string) => get<RegistryDetail>(at(name), { schemas: "normal" }),
    codeRegistry: (name: string) => get<RegistryListing>(at(name)),
    catalog: async () => (await get<{ registries: RegistryListing[] }>("/v1/catalog")).registries,
    discovery: () => get<DiscoveryReport>("/v1/discovery"),
    inspection: ({ registry, owner }: Scope, key: string) =>
      get<Inspection>(`${at(registry)}/inspect/${key}`, { owner }),
    owners: (registry: string, page: PageRequest) => get<OwnerPage>(`${at(registry)}/owners`, page),
    owner: (registry: string, owner: string) => get<OwnerInfo>(`${at(registry)}/owner`, { owner }),
    values: async (scope: Scope) => (await get<{ values: Values }>(valuesAt(scope))).values,
    value: ({ registry, owner }: Scope, key: string) =>
      get<ResolvedDetail>(`${at(registry)}/values/${key}`, { owner, detail: "true" }),
    save: async (scope: Scope, changes: Change[], reason?: string) =>
      (await call<{ values: Values }>("PATCH", valuesAt(scope), { changes, reason })).values,

    search: async (q: string) => (await get<{ entries: SearchHit[] }>("/v1/search", { q })).entries,
    options: (address: FieldAddress, search: string) =>
      options(fieldAt("options", address, { search })),
    labels: (address: FieldAddress, values: string[]) =>
      options(
        `${fieldAt("labels", address)}&${new URLSearchParams(values.map((v) => ["value", v]))}`,
      ),
    upload: (address: FieldAddress, file: File) =>
      call<FileValue>("POST", fieldAt("files", address, { name: file.name }), file),

    accounts: (page: PageRequest) => get<AccountPage>("/v1/accounts", page),
    addAccount: (fields: Fields) => call<AccountInfo>("POST", "/v1/accounts", fields),
    changeAccount: (id: string, fields: Fields) =>
      call<AccountInfo>("PATCH", `/v1/accounts/${id}`, fields),
    removeAccount: (id: string) => call("DELETE", `/v1/accounts/${id}`),
    tokens: async () => (await get<{ tokens: TokenInfo[] }>("/v1/tokens")).tokens,
    createToken: (fields: Fields) =>
      call<TokenInfo & { token: string }>("POST", "/v1/tokens", fields),
    revokeToken: (id: string) => call<TokenInfo>("DELETE", `/v1/tokens/${id}`),
  };
}

/** The client for pages in the browser. */
export const api = createApiClient((path, init) =>
  fetch(path, init).catch((cause: unknown) => {
    throw new DialboardError("unavailable", "The server can't be reached.", { cause });
  }),
);
