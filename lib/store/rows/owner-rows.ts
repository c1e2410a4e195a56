import type { Database } from "../tables.ts";
import { contains, type PageQuery } from "./paging.ts";

/** The owners that have set a value, in order, without those that `except` names. */
export async function listStoredOwners(
  db: Database,
  registry: string,
  { search, after, limit }: PageQuery,
  except: "accounts" | readonly string[],
): Promise<string[]> {
  let query = db
    .selectFrom("dialboard_values")
    .select("owner")
    .distinct()
    .where("registry", "=", registry)
    .where("owner", ">", after)
    .where(contains(db, "owner", search))
    .where("value", "is not", null);
  if (except === "accounts") {
    query = query.where("owner", "not in", db.selectFrom("dialboard_accounts").select("id"));
  } else if (except.length > 0) {
    query = query.where("owner", "not in", except);
  }
  const rows = await query.orderBy("owner").limit(limit).execute();
  return rows.map((row) => row.owner);
}
