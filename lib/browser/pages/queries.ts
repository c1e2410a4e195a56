import { infiniteQueryOptions, queryOptions } from "@tanstack/react-query";
import type { LayerAddress, RegistryPart } from "../../shared/protocol/values.ts";
import type {
  ApiClient,
  FieldAddress,
  HistoryFilter,
  OverrideFilter,
  ProposalQuery,
} from "./api-client.ts";

const paging = {
  initialPageParam: "",
  getNextPageParam: (page: { next: string | null }) => page.next,
};

/** Not "always": the reply is large and no save changes it, so the page's own data is enough. */
const definitions = { refetchOnMount: true };

/** Only those who may read everything get an event for each step of a proposal. */
const proposalPolling = { refetchInterval: 15_000 };

/** Structural sharing per entry, so that the rows of unchanged entries don't re-render. */
function keepUnchanged(old: unknown, next: unknown): unknown {
  if (old === undefined) return next;
  const before = new Map(Object.entries(old ?? {}));
  const isSame = (key: string, value: unknown) =>
    JSON.stringify(before.get(key)) === JSON.stringify(value);
  return Object.fromEntries(
    Object.entries(next ?? {}).map(([key, value]) => [
      key,
      isSame(key, value) ? before.get(key) : value,
    ]),
  );
}

/** The same queries run on the server, to render a page, and then in the browser. */
export function createQueries(client: ApiClient) {
  return {
    site: (locale?: string) =>
      queryOptions({ queryKey: ["site", locale ?? null], queryFn: () => client.site(locale) }),

    registry: (name: string, part: RegistryPart = {}) =>
      queryOptions({
        ...definitions,
        queryKey: ["registry", name, part],
        queryFn: () => client.registry(name, part),
      }),

    outline: (name: string) =>
      queryOptions({
        ...definitions,
        queryKey: ["registry", name, "outline"],
        queryFn: () => client.outline(name),
      }),

    values: (layer: LayerAddress, onlyKey?: string) =>
      queryOptions({
        queryKey: [
          "values",
          layer.registry,
          layer.owner ?? null,
          onlyKey ?? null,
          layer.group ?? null,
        ],
        queryFn: () => client.values(layer, onlyKey),
        structuralSharing: keepUnchanged,
      }),

    overview: () =>
      queryOptions({
        queryKey: ["overview"],
        queryFn: client.overview,
        throwOnError: (_, { state }) => state.data === undefined,
      }),

    history: (filter: HistoryFilter) =>
      infiniteQueryOptions({
        ...paging,
        queryKey: ["history", filter],
        queryFn: ({ pageParam }) => client.history(filter, pageParam),
      }),

    inspection: (layer: LayerAddress, key: string) =>
      queryOptions({
        queryKey: ["inspection", layer.registry, layer.owner ?? null, key, layer.group ?? null],
        queryFn: () => client.inspection(layer, key),
      }),

    owners: (registry: string, search: string, group?: string) =>
      infiniteQueryOptions({
        ...paging,
        queryKey: ["owners", registry, search, group ?? null],
        queryFn: ({ pageParam }) =>
          client.owners(registry, { search, group, cursor: pageParam || undefined }),
      }),

    registries: () =>
      queryOptions({ ...definitions, queryKey: ["registries"], queryFn: client.registries }),

    groups: (registry: string, search: string) =>
      infiniteQueryOptions({
        ...paging,
        queryKey: ["groups", registry, search],
        queryFn: ({ pageParam }) =>
          client.groups(registry, { search, limit: "25", cursor: pageParam || undefined }),
      }),

    chain: (layer: LayerAddress) =>
      queryOptions({
        queryKey: ["chain", layer.registry, layer.owner ?? null, layer.group ?? null],
        queryFn: () => client.chain(layer),
      }),

    overrides: (filter: OverrideFilter) =>
      infiniteQueryOptions({
        ...paging,
        queryKey: ["overrides", filter.registry, filter.key, filter],
        queryFn: ({ pageParam }) => client.overrides(filter, { cursor: pageParam || undefined }),
      }),

    overrideCount: (filter: OverrideFilter) =>
      queryOptions({
        queryKey: ["overrides", filter.registry, filter.key, filter, "count"],
        queryFn: async () => (await client.overrides(filter, { limit: "0" })).total,
      }),

    proposals: (query: ProposalQuery) =>
      infiniteQueryOptions({
        ...paging,
        ...proposalPolling,
        queryKey: ["proposals", "list", query],
        queryFn: ({ pageParam }) => client.proposals(query, pageParam || undefined),
      }),
    proposal: (id: string) =>
      queryOptions({
        ...proposalPolling,
        queryKey: ["proposals", "one", id],
        queryFn: () => client.proposal(id),
      }),
    waitingProposals: () =>
      queryOptions({
        ...proposalPolling,
        queryKey: ["proposals", "waiting"],
        queryFn: client.waitingProposals,
      }),
    webhooks: () =>
      queryOptions({ queryKey: ["webhooks"], queryFn: client.webhooks, refetchInterval: 2000 }),
    search: (query: string) =>
      queryOptions({
        queryKey: ["search", query],
        queryFn: () => (query ? client.search(query) : []),
      }),

    options: (address: FieldAddress, search: string) =>
      queryOptions({
        queryKey: ["options", address, search],
        queryFn: () => client.options(address, search),
      }),

    labels: (address: FieldAddress, values: string[]) =>
      queryOptions({
        queryKey: ["labels", address, values],
        queryFn: () => client.labels(address, values),
      }),

    accounts: (search: string) =>
      infiniteQueryOptions({
        ...paging,
        queryKey: ["accounts", search],
        queryFn: ({ pageParam }) => client.accounts({ search, cursor: pageParam || undefined }),
      }),

    tokens: () => queryOptions({ queryKey: ["tokens"], queryFn: client.tokens }),
  };
}

export type Queries = ReturnType<typeof createQueries>;
