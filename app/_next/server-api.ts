import { headers } from "next/headers";
import { cache } from "react";
import type { ApiClient } from "@/lib/pages/api-client.ts";
import { createApiClient } from "@/lib/pages/api-client.ts";
import { fetchFromServer } from "@/lib/pages/next-bridge.ts";

const client = createApiClient(async (path, init) => {
  const sent = await headers();
  const request = new Request(`http://localhost${path}`, {
    ...init,
    headers: { cookie: sent.get("cookie") ?? "" },
  });
  return fetchFromServer(request, sent);
});

/**
 * Pages call the HTTP API in-process with the visitor's cookie, so the API checks access. The
 * layouts and the page all need the caller and the registries, so those are cached per request.
 */
export const serverApi: ApiClient = {
  ...client,
  site: cache(client.site),
  me: cache(client.me),
  registries: cache(client.registries),
};
