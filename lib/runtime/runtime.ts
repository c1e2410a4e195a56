import { type Api, createApi } from "../api/api.ts";
import { createSessions } from "../auth/sessions.ts";
import type { Definitions } from "../settings/definitions.ts";
import { createWriter } from "../settings/write.ts";
import type { Database } from "../store/tables.ts";
import { openDataFolder, storedSecret } from "./data-folder.ts";
import type { Location, ServerConfig } from "./environment.ts";
import { loadDefinitions } from "./load-definitions.ts";

/** Everything that one server process needs, built once. */
export interface Runtime {
  api: Api;
  db: Database;
  definitions(): Definitions;
  /** Loads the definition files again. Requests under way finish with the old ones. */
  reload(): Promise<void>;
  close(): Promise<void>;
}

export async function createRuntime(
  library: object,
  { root, dataDir }: Location,
  { secret, publicUrl }: Pick<ServerConfig, "secret" | "publicUrl">,
): Promise<Runtime> {
  let current = await loadDefinitions(root, library);
  const definitions = () => current;
  const db = await openDataFolder(dataDir);
  const sessions = createSessions(db, {
    secret: secret ?? (await storedSecret(dataDir, db)),
    url: publicUrl ?? "http://localhost",
  });
  return {
    api: createApi({ db, definitions, sessions, publicUrl, write: createWriter(db) }),
    db,
    definitions,
    async reload() {
      current = await loadDefinitions(root, library);
    },
    close: () => db.destroy(),
  };
}
