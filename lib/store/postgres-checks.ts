import { sql } from "kysely";
import { firstSchemaOf } from "./postgres-url.ts";
import type { Database } from "./tables.ts";

const MIN_VERSION = 15;

interface ServerFacts {
  version: string;
  encoding: string;
  path: string;
  /** Where new tables go: the first schema of the path that exists, and that the role may use. */
  schema: string | null;
  /** The first schema of the path that has Dialboard's tables. */
  installedIn: string | null;
}

/** Throws if the server is unsuitable, or if the tables of another installation would be used. */
export async function checkServer(db: Database, schemaInUrl: string | undefined): Promise<void> {
  const { rows } = await sql<ServerFacts>`
    select current_setting('server_version') as version,
      current_setting('server_encoding') as encoding,
      current_setting('search_path') as path,
      current_schema() as schema,
      (select nspname from pg_class join pg_namespace on pg_namespace.oid = relnamespace
        where pg_class.oid = to_regclass('dialboard_state')) as "installedIn"`.execute(db);
  const { version = "", encoding, path = "", schema, installedIn } = rows[0] ?? {};
  if (Number.parseInt(version, 10) < MIN_VERSION)
    throw new Error(`it is PostgreSQL ${version}, and Dialboard needs ${MIN_VERSION} or later`);
  if (encoding !== "UTF8") throw new Error(`its encoding is ${encoding}, and must be UTF8`);

  const first = firstSchemaOf(path);
  if (schemaInUrl !== undefined && schemaInUrl !== first)
    throw new Error(
      "the search_path in the URL has no effect, as happens behind a pooler. Set it on the role instead, with ALTER ROLE",
    );
  if (first !== "$user" && first !== schema)
    throw new Error(
      `the search_path begins with the schema "${first}", which does not exist or is closed to this role. Create it, or change the search_path`,
    );
  // The default path finds the role's own schema by itself, even one that was created later.
  if (first === "$user" && installedIn && installedIn !== schema)
    throw new Error(
      `the search_path leads to the schema "${schema}", but Dialboard's tables are in "${installedIn}". Set the search_path to the one that you mean`,
    );
}
