import { ACCOUNTS } from "../protocol/changes.ts";
import type { AccountInfo } from "../protocol/replies.ts";
import * as store from "../store/rows/account-rows.ts";
import { deleteSetupLinks } from "../store/rows/setup-link-rows.ts";
import type { Database } from "../store/tables.ts";
import { isoTime } from "../store/time.ts";
import { inWriteLock } from "../store/write-lock.ts";
import { logAccess, rightsOf } from "./access-log.ts";
import { nameFromEmail } from "./account-input.ts";
import type { OidcIdentity } from "./oidc.ts";

const AUTHOR = { name: "single sign-on", via: "ui" } as const;

/**
 * Finds the account of a person whom the provider authenticated, or creates it at the first
 * sign-in. Accounts are matched only by subject, so no claim can hijack another account. Returns
 * undefined if the email or the id belongs to another account.
 */
export function accountOf(db: Database, { subject, owner, email, ...claimed }: OidcIdentity) {
  return inWriteLock(db, async (trx): Promise<AccountInfo | undefined> => {
    const existing = await store.findAccount(trx, "subject", subject);
    const sameEmail = await store.findAccount(trx, "email", email);
    if (sameEmail && sameEmail.id !== existing?.id) return undefined;
    const name = claimed.name ?? nameFromEmail(email);
    const role = claimed.role ?? existing?.role ?? "member";
    // The provider may remove the admin role later. The setup link must not become valid again
    // then.
    if (role === "admin") await deleteSetupLinks(trx);

    if (existing) {
      const account = { ...existing, email, name, role };
      await store.updateAccount(trx, existing.id, { email, name, role });
      await logAccess(trx, AUTHOR, ACCOUNTS, email, [
        { action: "change", before: rightsOf(existing), after: rightsOf(account) },
      ]);
      return account;
    }
    if (await store.findAccount(trx, "id", owner)) return undefined;
    const account = { id: owner, email, name, role, disabled: false, createdAt: isoTime() };
    await store.insertAccount(trx, account, { subject });
    await logAccess(trx, AUTHOR, ACCOUNTS, email, [{ action: "add", after: rightsOf(account) }]);
    return account;
  });
}
