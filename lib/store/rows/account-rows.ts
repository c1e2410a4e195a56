import type { Selectable } from "kysely";
import { readGrants } from "../../shared/input/grant-input.ts";
import type { AccountInfo } from "../../shared/protocol/replies.ts";
import type { Grant, Role } from "../../shared/protocol/roles.ts";
import type { Database, Tables } from "../tables.ts";
import { isoTime } from "../time.ts";
import { withoutEndedGrants } from "./grant-rows.ts";
import { isOneOf } from "./json-rows.ts";
import { contains, type PageQuery } from "./paging.ts";
import { bumpAccessVersion } from "./state-row.ts";

function toInfo(row: Selectable<Tables["dialboard_accounts"]>): AccountInfo {
  const { id, name, email, role } = row;
  const sso = row.subject !== null || undefined;
  return {
    id,
    name,
    email,
    role,
    grants: readGrants(row.grantList),
    disabled: row.disabledAt !== null,
    sso,
    createdAt: isoTime(row.createdAt),
  };
}

export async function findAccount(db: Database, by: "id" | "email" | "subject", value: string) {
  const query = db.selectFrom("dialboard_accounts").selectAll().where(by, "=", value);
  const rows = await query.execute();
  return (await withoutEndedGrants(db, rows.map(toInfo))).at(0);
}

/** By id, with one query. It leaves out their grants. */
export async function findAccounts(
  db: Database,
  ids: readonly string[],
): Promise<Map<string, Omit<AccountInfo, "grants">>> {
  if (ids.length === 0) return new Map();
  const rows = await db
    .selectFrom("dialboard_accounts")
    .selectAll()
    .where(isOneOf(db, "id", ids))
    .execute();
  return new Map(rows.map((row) => [row.id, { ...toInfo(row), grants: undefined }]));
}

/** In the order of their emails. */
export async function listAccounts(db: Database, { search, after, limit }: PageQuery) {
  const rows = await db
    .selectFrom("dialboard_accounts")
    .selectAll()
    .where("email", ">", after)
    .where((eb) =>
      eb.or([contains(db, "email", search), contains(db, "name", search), eb("id", "=", search)]),
    )
    .orderBy("email")
    .limit(limit)
    .execute();
  return withoutEndedGrants(db, rows.map(toInfo));
}

export async function findPasswordHash(db: Database, id: string): Promise<string | undefined> {
  const row = await db
    .selectFrom("dialboard_credentials")
    .select("password")
    .where("userId", "=", id)
    .where("providerId", "=", "credential")
    .executeTakeFirst();
  return row?.password ?? undefined;
}

export async function hasUnconfirmedEmail(db: Database, id: string): Promise<boolean> {
  const query = db.selectFrom("dialboard_accounts").select("emailUnconfirmed").where("id", "=", id);
  return (await query.executeTakeFirst())?.emailUnconfirmed === 1;
}

export async function hasActiveAdmin(db: Database): Promise<boolean> {
  const admin = await db
    .selectFrom("dialboard_accounts")
    .select("id")
    .where("role", "=", "admin")
    .where("disabledAt", "is", null)
    .limit(1)
    .executeTakeFirst();
  return admin !== undefined;
}

export async function insertAccount(
  db: Database,
  account: AccountInfo,
  {
    passwordHash,
    ...sso
  }: { passwordHash?: string; subject?: string; emailUnconfirmed?: number | undefined },
) {
  const { id, name, email, role, grants = [], createdAt } = account;
  const times = { createdAt, updatedAt: createdAt };
  await db
    .insertInto("dialboard_accounts")
    .values({ id, name, email, role, grantList: JSON.stringify(grants), ...sso, ...times })
    .execute();
  if (passwordHash === undefined) return;
  await db
    .insertInto("dialboard_credentials")
    .values({
      id,
      userId: id,
      accountId: id,
      providerId: "credential",
      password: passwordHash,
      ...times,
    })
    .execute();
}

interface AccountUpdate {
  email?: string;
  emailUnconfirmed?: number | undefined;
  name?: string;
  role?: Role | undefined;
  grants?: readonly Grant[] | undefined;
  disabled?: boolean | undefined;
  passwordHash?: string | undefined;
}

/** Disabling an account, or giving it a new password, also ends its sessions. */
export async function updateAccount(db: Database, id: string, update: AccountUpdate) {
  const { disabled, passwordHash, grants, ...columns } = update;
  const updatedAt = isoTime();
  await db
    .updateTable("dialboard_accounts")
    .set({
      updatedAt,
      ...columns,
      grantList: grants && JSON.stringify(grants),
      ...(disabled !== undefined && { disabledAt: disabled ? updatedAt : null }),
    })
    .where("id", "=", id)
    .execute();
  if (passwordHash !== undefined) {
    await db
      .updateTable("dialboard_credentials")
      .set({ password: passwordHash, updatedAt })
      .where("userId", "=", id)
      .where("providerId", "=", "credential")
      .execute();
  }
  if (disabled || passwordHash !== undefined) {
    await db.deleteFrom("dialboard_sessions").where("userId", "=", id).execute();
  }
}

/** Also deletes the account's password, sessions and tokens. */
export async function deleteAccount(db: Database, id: string): Promise<void> {
  await db.deleteFrom("dialboard_accounts").where("id", "=", id).execute();
}

export async function deleteSession(db: Database, id: string): Promise<void> {
  await db.deleteFrom("dialboard_sessions").where("id", "=", id).execute();
  await bumpAccessVersion(db);
}
