import { dehydrate, type QueryClient } from "@tanstack/react-query";
import { hasCode } from "../../shared/errors/dialboard-error.ts";
import { own } from "../../shared/json/json.ts";
import type { MessageId } from "../../shared/messages/catalogues/en.ts";
import { createTranslator, english } from "../../shared/messages/translator.ts";
import type { Caller } from "../../shared/protocol/caller.ts";
import { isStaff } from "../../shared/protocol/grants.ts";
import type { Role } from "../../shared/protocol/roles.ts";
import { hasRole } from "../../shared/protocol/roles.ts";
import type { ApiClient } from "./api-client.ts";
import { frameLanguage } from "./frame-language.ts";
import type { QueryParams } from "./page-urls.ts";
import { withQuery } from "./page-urls.ts";
import type { Queries } from "./queries.ts";
import { createQueries } from "./queries.ts";
import { createQueryClient } from "./query-client.ts";

/** The decoded `:registry` and `:key` of a page's path. */
export type PathParams = { registry?: string | undefined; key?: string | undefined };

/** What a page's `load` gets. */
export interface PageRequest {
  /** Calls the API as the visitor. */
  api: ApiClient;
  queries: Queries;
  /** Queries fetched into this cache are sent to the browser with the page. */
  cache: QueryClient;
  caller: Caller | undefined;
  params: PathParams;
  query: QueryParams;
}

export type SignedInRequest = PageRequest & { caller: Caller };

/** The outcome of loading a page. Paths are relative to Dialboard's base path. */
export type PageResult<Props> =
  /** `state` is the query cache, as JSON text. */
  | { status: "ok"; props: Props; state: string }
  | { status: "redirect"; to: string }
  | { status: "forbidden" | "not_found" }
  | { status: "malformed"; message: string };

interface PageInfo {
  path: string;
  title: string;
  /** The title in the catalogues, for a page that members see. */
  titleId?: MessageId;
  /** A more exact title, for a page whose path has parameters. */
  loadTitle?(api: ApiClient, params: PathParams): Promise<string | undefined>;
}

export interface PageDefinition<Props = object> extends PageInfo {
  /** A public page has no sidebar. */
  isPublic: boolean;
  isOpenTo(caller: Caller): boolean;
  open(request: PageRequest): Promise<PageResult<Props>>;
}

interface PublicPageOptions<Props> extends PageInfo {
  redirect?(request: PageRequest): string | undefined;
  /** Resolves to the props of the page's component. */
  load(request: PageRequest): Promise<Props>;
}

interface SignedInPageOptions<Props> extends PageInfo {
  /** The lowest role that may see the page. "staff" is a viewer, or a member with a grant. */
  role: Role | "staff";
  /** Where to send a caller who may see the page, but not at this address. */
  redirect?(request: SignedInRequest): string | undefined;
  /** Whether the visitor of a preference link may see it too. */
  allowsLinkVisitors?: true;
  /** Whether the page exists only if Dialboard has accounts of its own. */
  needsOwnAccounts?: true;
  /** The page exists only in a project that uses this. */
  feature?: keyof NonNullable<Caller["uses"]>;
  /** Where to redirect a caller with a lower role. If it gives no path, the page is forbidden. */
  redirectOthers?(request: SignedInRequest): string | undefined;
  /** Resolves to the props of the page's component. */
  load(request: SignedInRequest): Promise<Props>;
}

async function resultOf<Props>(
  loading: Promise<Props>,
  cache: QueryClient,
): Promise<PageResult<Props>> {
  try {
    return { status: "ok", props: await loading, state: JSON.stringify(dehydrate(cache)) };
  } catch (error) {
    if (hasCode(error, "forbidden")) return { status: "forbidden" };
    if (hasCode(error, "not_found")) return { status: "not_found" };
    if (hasCode(error, "malformed")) return { status: "malformed", message: error.message };
    throw error;
  }
}

/** A page that anybody may see. */
export function publicPage<Props>({
  redirect,
  load,
  ...info
}: PublicPageOptions<Props>): PageDefinition<Props> {
  return {
    ...info,
    isPublic: true,
    isOpenTo: () => true,
    async open(request) {
      const to = redirect?.(request);
      return to ? { status: "redirect", to } : resultOf(load(request), request.cache);
    },
  };
}

/** A page that redirects unauthenticated visitors to sign-in, and back afterwards. */
export function signedInPage<Props>(options: SignedInPageOptions<Props>): PageDefinition<Props> {
  const {
    role,
    allowsLinkVisitors = false,
    needsOwnAccounts,
    feature,
    redirect,
    redirectOthers,
    load,
    ...info
  } = options;
  const hasRight = (caller: Caller) => (role === "staff" ? isStaff(caller) : hasRole(caller, role));
  const existsFor = (caller: Caller) =>
    !(needsOwnAccounts && caller.host) && !(feature && hasRight(caller) && !caller.uses?.[feature]);
  const isOpenTo = (caller: Caller) =>
    caller.link ? allowsLinkVisitors : existsFor(caller) && hasRight(caller);
  return {
    ...info,
    isPublic: false,
    isOpenTo,
    async open(request) {
      const { caller, params, query } = request;
      if (!caller) {
        const next = withQuery(fillPath(info.path, params), query);
        return {
          status: "redirect",
          to: withQuery("/sign-in", { next: next === "/" ? undefined : next }),
        };
      }
      if (isOpenTo(caller)) {
        const to = redirect?.({ ...request, caller });
        return to
          ? { status: "redirect", to }
          : resultOf(load({ ...request, caller }), request.cache);
      }
      if (!existsFor(caller)) return { status: "not_found" };
      const to = caller.link ? "/preferences" : redirectOthers?.({ ...request, caller });
      return to ? { status: "redirect", to } : { status: "forbidden" };
    },
  };
}

function fillPath(path: string, params: PathParams): string {
  return path.replace(/:(\w+)/g, (_, name) => encodeURIComponent(own(params, name) ?? ""));
}

/** Who is signed in, if anybody. */
export function loadCaller(api: ApiClient): Promise<Caller | undefined> {
  return api.me().catch((error: unknown) => {
    if (hasCode(error, "unauthenticated")) return undefined;
    throw error;
  });
}

/** Checks that the visitor may see a page, and loads what it shows. */
export async function loadPage<Props>(
  page: PageDefinition<Props>,
  api: ApiClient,
  params: PathParams,
  query: QueryParams,
): Promise<PageResult<Props>> {
  const caller = await loadCaller(api);
  return page.open({
    api,
    queries: createQueries(api),
    cache: createQueryClient(),
    caller,
    params,
    query,
  });
}

export async function loadPageTitle(
  page: PageDefinition,
  api: ApiClient,
  params: PathParams,
): Promise<string> {
  const [site, caller] = await Promise.all([api.site(), loadCaller(api)]).catch(() => []);
  const t = site ? createTranslator(frameLanguage(site, caller)) : english;
  if (page.titleId) return t(page.titleId);
  if (caller && !t.isEnglish && !page.isOpenTo(caller)) return t("page.forbidden");
  // Errors are ignored here, because loading the page fails too, and shows the error.
  return (await page.loadTitle?.(api, params).catch(() => undefined)) ?? page.title;
}
