import { headers } from "next/headers";
import { cache } from "react";
import { hasCode } from "@/lib/errors/dialboard-error.ts";
import { createApiClient } from "@/lib/pages/api-client.ts";
import { createQueries } from "@/lib/pages/queries.ts";
import { OWN_HEADERS, processApi } from "@/lib/protocol/process-api.ts";

/** Pages read through the HTTP API, in this process and as their visitor, so it checks access. */
export const serverApi = createApiClient(async (path, init) => {
  const sent = await headers();
  const passed = ["cookie", ...Object.values(OWN_HEADERS)].map((name) => [
    name,
    sent.get(name) ?? "",
  ]);
  return processApi()(
    new Request(`http://localhost${path}`, { ...init, headers: Object.fromEntries(passed) }),
    sent,
  );
});

export const serverQueries = createQueries(serverApi);

export const visibleRegistries = cache(serverApi.registries);

/** Who is signed in, if anybody. */
export const currentCaller = cache(() =>
  serverApi.me().catch((error: unknown) => {
    if (hasCode(error, "unauthenticated")) return undefined;
    throw error;
  }),
);
