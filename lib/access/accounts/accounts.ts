import { randomUUID } from "node:crypto";
import { hashPassword } from "better-auth/crypto";
import { z } from "zod";
import type { Definitions } from "../../catalog/compile/compile-registries.ts";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { issueAt, reportIssue } from "../../shared/errors/issues.ts";
import { refusal } from "../../shared/errors/refusal.ts";
import { requestError } from "../../shared/errors/request-errors.ts";
import { grantsInput, unlessEmpty } from "../../shared/input/grant-input.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { ACCOUNTS } from "../../shared/protocol/changes.ts";
import type { AccountInfo, AccountPage } from "../../shared/protocol/replies.ts";
import { eraseOwner } from "../../store/erase-owner.ts";
import { logAccess, rightsOf } from "../../store/rows/access-log.ts";
import * as store from "../../store/rows/account-rows.ts";
import type { Author } from "../../store/rows/change-log.ts";
import type { Database } from "../../store/tables.ts";
import { isoTime } from "../../store/time.ts";
import { inWriteLock } from "../../store/write-lock.ts";
import { checkReach } from "../check-reach.ts";
import { displayName, email, nameFromEmail, password, role } from "./account-input.ts";
import { clearAttempts } from "./attempt-limit.ts";
import { releaseEmail } from "./unconfirmed-emails.ts";

const PAGE_SIZE = 50;

export const newAccount = z.strictObject({
  email,
  name: displayName.optional(),
  role,
  password,
  grants: grantsInput.optional(),
});
export const accountChange = z
  .strictObject({ role, disabled: z.boolean(), password, grants: grantsInput })
  .partial();

/** `precondition` runs in the same transaction, and may throw to stop it. */
export async function addAccount(
  db: Database,
  input: unknown,
  author: Author,
  definitions?: Definitions,
  precondition?: (trx: Database) => Promise<void>,
): Promise<AccountInfo> {
  const { password, ...given } = parseInput(newAccount, input, {
    name: "account",
    code: "invalid",
  });
  const name = given.name ?? nameFromEmail(given.email);
  const account = {
    ...given,
    grants: unlessEmpty(given.grants),
    id: randomUUID(),
    name,
    disabled: false,
    createdAt: isoTime(),
  };
  const passwordHash = await hashPassword(password);
  await inWriteLock(db, async (trx) => {
    await precondition?.(trx);
    await checkReach(trx, definitions, given);
    const holder = await store.findAccount(trx, "email", account.email);
    if (holder && !(await releaseEmail(trx, holder, author))) {
      const params = { email: account.email };
      throw requestError("email_taken", params, {
        issues: [reportIssue(issueAt("email", issueMessage("email_taken", params)))],
      });
    }
    await store.insertAccount(trx, account, { passwordHash });
    await logAccess(trx, author, ACCOUNTS, account.email, [
      { action: "add", after: rightsOf(account) },
    ]);
  });
  return account;
}

export async function changeAccount(
  db: Database,
  id: string,
  input: unknown,
  author: Author,
  definitions?: Definitions,
) {
  const { password, ...change } = parseInput(accountChange, input, {
    name: "account",
    code: "invalid",
  });
  const passwordHash = password === undefined ? undefined : await hashPassword(password);
  return withLastAdminCheck(db, id, async (trx, account): Promise<AccountInfo> => {
    if (passwordHash && account.sso) {
      throw refusal("invalid", [issueAt("password", issueMessage("sso_has_no_password"))]);
    }
    await checkReach(trx, definitions, change, account.grants);
    await store.updateAccount(trx, id, { ...change, passwordHash });
    if (passwordHash) await clearAttempts(trx, account.email);
    const changed = { ...account, ...change, grants: unlessEmpty(change.grants ?? account.grants) };
    await logAccess(trx, author, ACCOUNTS, account.email, [
      { action: "change", before: rightsOf(account), after: rightsOf(changed) },
      ...(passwordHash ? [{ action: "password" as const }] : []),
    ]);
    return changed;
  });
}

export function logPasswordChange(db: Database, email: string, author: Author): Promise<void> {
  return inWriteLock(db, (trx) =>
    logAccess(trx, author, ACCOUNTS, email, [{ action: "password" }]),
  );
}

/** Also erases the account's values and history in `registries`. */
export function removeAccount(
  db: Database,
  id: string,
  registries: readonly string[],
  author: Author,
) {
  return withLastAdminCheck(db, id, async (trx, account) => {
    await store.deleteAccount(trx, id);
    await eraseOwner(trx, registries, id, author);
    await logAccess(trx, author, ACCOUNTS, account.email, [
      { action: "remove", before: rightsOf(account) },
    ]);
  });
}

export async function pageAccounts(db: Database, search: string, after = ""): Promise<AccountPage> {
  const rows = await store.listAccounts(db, { search, after, limit: PAGE_SIZE + 1 });
  const accounts = rows.slice(0, PAGE_SIZE);
  return { accounts, next: (rows.length > PAGE_SIZE && accounts.at(-1)?.email) || null };
}

function withLastAdminCheck<T>(
  db: Database,
  id: string,
  change: (trx: Database, account: AccountInfo) => Promise<T>,
): Promise<T> {
  return inWriteLock(db, async (trx) => {
    const account = await store.findAccount(trx, "id", id);
    if (!account) throw requestError("no_such_account");
    const result = await change(trx, account);
    if (account.role === "admin" && !account.disabled && !(await store.hasActiveAdmin(trx))) {
      throw requestError("last_admin", { email: account.email });
    }
    return result;
  });
}
