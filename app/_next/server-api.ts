import { headers } from "next/headers";
import { cache } from "react";
import { fetchFromServer } from "@/lib/browser/pages/next-bridge.ts";
import { createVisitorApi } from "@/lib/browser/pages/visitor-api.ts";

/** One for each request. */
export const serverApi = cache(async () => {
  const sent = await headers();
  return createVisitorApi(sent, (request) => fetchFromServer(request, sent));
});
