import { equalJson, type JsonObject } from "../../shared/json/json.ts";
import type { Action } from "../../shared/protocol/changes.ts";
import type { AccountInfo } from "../../shared/protocol/replies.ts";
import type { Database } from "../tables.ts";
import { type Author, appendToLog } from "./change-log.ts";
import { bumpAccessVersion } from "./state-row.ts";

interface AccessChange {
  action: Action;
  before?: JsonObject;
  after?: JsonObject;
}

export const rightsOf = ({ role, disabled, grants }: AccountInfo): JsonObject =>
  JSON.parse(JSON.stringify({ role, disabled, grants }));

/** Logs changes to one account or token, in the transaction that makes them. */
export async function logAccess(
  trx: Database,
  author: Author,
  registry: string,
  key: string,
  changes: AccessChange[],
) {
  const text = (value: JsonObject | undefined) => (value ? JSON.stringify(value) : null);
  const rows = changes
    .filter(({ action, before, after }) => action !== "change" || !equalJson(before, after))
    .map(({ action, before, after }) => ({
      registry,
      key,
      owner: "",
      version: 0,
      action,
      oldValue: text(before),
      newValue: text(after),
    }));
  if (rows.length > 0) await appendToLog(trx, { author, rows });
  await bumpAccessVersion(trx);
}
