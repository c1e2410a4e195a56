import { onTestFinished } from "vitest";
import { startProxy } from "../scripts/database-proxy.mjs";

/** A proxy in front of the tests' PostgreSQL, which closes with the test. */
export async function unreliableLink(databaseUrl) {
  const link = await startProxy(databaseUrl);
  onTestFinished(link.close);
  return link;
}
