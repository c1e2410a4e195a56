import type { Definitions } from "../../catalog/compile/compile-registries.ts";
import { requestError } from "../../shared/errors/request-errors.ts";
import type { SetupStatus } from "../../shared/protocol/page-replies.ts";
import type { AccountInfo } from "../../shared/protocol/replies.ts";
import { hasActiveAdmin } from "../../store/rows/account-rows.ts";
import {
  deleteSetupLinks,
  hasSetupLink,
  insertSetupLink,
} from "../../store/rows/setup-link-rows.ts";
import type { Database } from "../../store/tables.ts";
import { secondsFromNow } from "../../store/time.ts";
import { randomSecret, sha256 } from "../random-secret.ts";
import { addAccount } from "./accounts.ts";

const LIFETIME_SECONDS = 24 * 60 * 60;

/** A token that creates the first admin, or nothing if there is an admin already. */
export async function issueSetupToken(db: Database): Promise<string | undefined> {
  if (await hasActiveAdmin(db)) return undefined;
  const token = randomSecret();
  await insertSetupLink(db, sha256(token), secondsFromNow(LIFETIME_SECONDS));
  return token;
}

export async function setupStatus(db: Database, token: string): Promise<SetupStatus> {
  const needed = !(await hasActiveAdmin(db));
  return { needed, valid: needed && (await hasSetupLink(db, sha256(token))) };
}

export async function createFirstAdmin(
  db: Database,
  token: string,
  account: object,
  definitions: Definitions,
): Promise<AccountInfo> {
  async function checkToken(connection: Database) {
    if ((await setupStatus(connection, token)).valid) return;
    throw requestError("setup_link_ended");
  }
  // Check before the slow password hash, and again inside the transaction, so that two requests
  // can't both use the token.
  await checkToken(db);
  return addAccount(
    db,
    { ...account, role: "admin" },
    { name: "the one-time link", via: "ui" },
    definitions,
    async (trx) => {
      await checkToken(trx);
      await deleteSetupLinks(trx);
    },
  );
}
