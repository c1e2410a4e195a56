import { setTimeout as sleep } from "node:timers/promises";
import type { QueryClient } from "@tanstack/react-query";
import { serverQueries } from "./api.ts";

const PATIENCE_MS = 2000;

/** The first overview reads every stored value. If that takes long, the page comes without it. */
export async function fetchOverviewIfQuick(queries: QueryClient): Promise<void> {
  await Promise.race([queries.fetchQuery(serverQueries.overview()), sleep(PATIENCE_MS)]);
}
