import { ACCOUNTS } from "../../shared/protocol/changes.ts";
import type { AccountInfo } from "../../shared/protocol/replies.ts";
import { logAccess } from "../../store/rows/access-log.ts";
import { hasUnconfirmedEmail, updateAccount } from "../../store/rows/account-rows.ts";
import type { Author } from "../../store/rows/change-log.ts";
import type { Database } from "../../store/tables.ts";
import { sha256 } from "../random-secret.ts";

/** Every account needs an email of its own. No real address ends in ".invalid". */
export const placeholderEmail = (seed: string) =>
  `${sha256(seed)
    .toLowerCase()
    .replace(/[^a-z\d]/g, "")
    .slice(0, 16)}@unverified.invalid`;

/** Takes an account's email away, if nobody has confirmed that it is theirs. Returns whether it did. */
export async function releaseEmail(trx: Database, { id, email }: AccountInfo, author: Author) {
  if (!(await hasUnconfirmedEmail(trx, id))) return false;
  const placeholder = placeholderEmail(id);
  await updateAccount(trx, id, { email: placeholder, emailUnconfirmed: 0 });
  await logAccess(trx, author, ACCOUNTS, email, [
    { action: "change", before: { email }, after: { email: placeholder } },
  ]);
  return true;
}
