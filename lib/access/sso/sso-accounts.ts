import { unlessEmpty } from "../../shared/input/grant-input.ts";
import { ACCOUNTS } from "../../shared/protocol/changes.ts";
import type { AccountInfo } from "../../shared/protocol/replies.ts";
import type { SsoFailure } from "../../shared/protocol/sso-failures.ts";
import { logAccess, rightsOf } from "../../store/rows/access-log.ts";
import * as store from "../../store/rows/account-rows.ts";
import { deleteSetupLinks } from "../../store/rows/setup-link-rows.ts";
import type { Database } from "../../store/tables.ts";
import { isoTime } from "../../store/time.ts";
import { inWriteLock } from "../../store/write-lock.ts";
import { nameFromEmail } from "../accounts/account-input.ts";
import { placeholderEmail, releaseEmail } from "../accounts/unconfirmed-emails.ts";
import type { OidcIdentity } from "./oidc-claims.ts";

const AUTHOR = { name: "single sign-on", via: "ui" } as const;

/** The email that the account gets. Undefined if the sign-in must be refused. */
async function emailFor(
  trx: Database,
  { subject, email, isEmailVerified }: OidcIdentity,
  existing: AccountInfo | undefined,
) {
  const holder = await store.findAccount(trx, "email", email);
  const isFree = !holder || holder.id === existing?.id;
  if (isEmailVerified)
    return isFree || (await releaseEmail(trx, holder, AUTHOR)) ? email : undefined;
  if (isEmailVerified === false) return existing?.email ?? placeholderEmail(subject);
  return isFree ? email : existing?.email;
}

/**
 * Finds the account of a person whom the provider authenticated, or creates it at the first
 * sign-in. Accounts are matched only by subject, so no claim can hijack another account.
 */
export function accountOf(db: Database, identity: OidcIdentity) {
  const { subject, owner, grants, ...claimed } = identity;
  return inWriteLock(db, async (trx): Promise<AccountInfo | SsoFailure> => {
    const existing = await store.findAccount(trx, "subject", subject);
    if (!existing && !claimed.mayTakeOwner) return "unverified";
    if (!existing && (await store.findAccount(trx, "id", owner))) return "taken";
    const email = await emailFor(trx, identity, existing);
    if (email === undefined) return "taken";
    // An account that keeps an earlier email also keeps what was known about it.
    const emailUnconfirmed = email === claimed.email ? Number(!claimed.isEmailVerified) : undefined;
    const name = claimed.name ?? nameFromEmail(claimed.email);
    const role = claimed.role ?? existing?.role ?? "member";
    // The provider may remove the admin role later. The setup link must not become valid again
    // then.
    if (role === "admin") await deleteSetupLinks(trx);

    if (existing) {
      const account = {
        ...existing,
        email,
        name,
        role,
        grants: unlessEmpty(grants ?? existing.grants),
      };
      await store.updateAccount(trx, existing.id, { email, name, role, grants, emailUnconfirmed });
      await logAccess(trx, AUTHOR, ACCOUNTS, email, [
        { action: "change", before: rightsOf(existing), after: rightsOf(account) },
      ]);
      return account;
    }

    const account = {
      id: owner,
      email,
      name,
      role,
      grants: unlessEmpty(grants),
      disabled: false,
      createdAt: isoTime(),
    };
    await store.insertAccount(trx, account, { subject, emailUnconfirmed });
    await logAccess(trx, AUTHOR, ACCOUNTS, email, [{ action: "add", after: rightsOf(account) }]);
    return account;
  });
}
