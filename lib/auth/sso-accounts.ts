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
 * The account of a person whom the provider vouches for, made at their first sign-in. It is found
 * by subject alone, so no claim can take over another account: that gives undefined.
 */
export function accountOf(db: Database, { subject, owner, email, ...claimed }: OidcIdentity) {
  return inWriteLock(db, async (trx): Promise<AccountInfo | undefined> => {
    const known = await store.findAccount(trx, "subject", subject);
    const sameEmail = await store.findAccount(trx, "email", email);
    if (sameEmail && sameEmail.id !== known?.id) return undefined;
    const name = claimed.name ?? nameFromEmail(email);
    const role = claimed.role ?? known?.role ?? "member";
    // The provider may take the role away again, and the printed link must not come back to life.
    if (role === "admin") await deleteSetupLinks(trx);

    if (known) {
      const account = { ...known, email, name, role };
      await store.updateAccount(trx, known.id, { email, name, role });
      await logAccess(trx, AUTHOR, ACCOUNTS, email, [
        { action: "change", before: rightsOf(known), after: rightsOf(account) },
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
