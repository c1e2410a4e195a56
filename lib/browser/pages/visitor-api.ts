import { type ApiClient, type ApiFetch, createApiClient } from "./api-client.ts";

function once<Result>(load: () => Promise<Result>): () => Promise<Result> {
  let loading: Promise<Result> | undefined;
  return () => {
    loading ??= load();
    return loading;
  };
}

/**
 * The client for rendering one page on the server. It calls the API with the visitor's cookie, so that
 * the API checks access. What the layouts and the page all need is fetched once.
 */
export function createVisitorApi(
  sent: Pick<Headers, "get">,
  fetch: (request: Request) => Promise<Response>,
): ApiClient {
  const visitor = {
    cookie: sent.get("cookie") ?? "",
    "accept-language": sent.get("accept-language") ?? "",
  };
  const send: ApiFetch = (path, init) =>
    fetch(
      new Request(`http://localhost${path}`, { ...init, headers: { ...visitor, ...init.headers } }),
    );
  const site = once(() => api.site());
  const api: ApiClient = createApiClient(send, "", async () => (await site()).language?.wanted);
  return { ...api, site, me: once(api.me), registries: once(api.registries) };
}
