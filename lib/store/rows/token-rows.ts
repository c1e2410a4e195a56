import type { Selectable } from "kysely";
import { z } from "zod";
import { readGrants } from "../../shared/input/grant-input.ts";
import type { AccountInfo, TokenInfo } from "../../shared/protocol/replies.ts";
import type { Grant } from "../../shared/protocol/roles.ts";
import type { Database, Tables } from "../tables.ts";
import { isInFuture, isoTime } from "../time.ts";
import { withoutEndedGrants } from "./grant-rows.ts";

type TokenRow = Selectable<Tables["dialboard_tokens"]>;

export interface StoredToken {
  info: TokenInfo;
  account: Omit<AccountInfo, "createdAt"> | undefined;
}

/** A list that can't be read allows no registry. */
function readRegistries(text: string): string[] {
  try {
    return z.array(z.string()).parse(JSON.parse(text));
  } catch {
    return [];
  }
}

function statusOf(isRevoked: boolean, expiresAt: TokenRow["expiresAt"]): TokenInfo["status"] {
  if (isRevoked) return "revoked";
  return expiresAt === null || isInFuture(expiresAt) ? "active" : "expired";
}

function selectTokens(db: Database, where?: ["id" | "hash", string]) {
  const query = db
    .selectFrom("dialboard_tokens as token")
    .leftJoin("dialboard_accounts as account", "account.id", "token.userId")
    .selectAll("token")
    .select([
      "email",
      "disabledAt",
      "account.name as accountName",
      "account.role as accountRole",
      "account.grantList as accountGrants",
    ])
    .orderBy("token.createdAt", "desc");
  return (where ? query.where(`token.${where[0]}`, "=", where[1]) : query).execute();
}

type TokenWithAccount = Awaited<ReturnType<typeof selectTokens>>[number];

function toStoredToken(row: TokenWithAccount): StoredToken {
  const { id, name, role, userId, email, accountName, accountRole } = row;
  const isReadable = row.expiresAt !== null && !Number.isNaN(+new Date(row.expiresAt));
  const expiresAt = row.expiresAt && isReadable ? isoTime(row.expiresAt) : null;
  // Without its account, the token would act with its own role, which may be higher.
  const hasLostAccount = userId !== null && !(email && accountRole);
  const isRevoked = row.revokedAt !== null || hasLostAccount;
  const status = statusOf(isRevoked, row.expiresAt);
  const account =
    userId && email && accountRole
      ? {
          id: userId,
          email,
          name: accountName ?? email,
          role: accountRole,
          grants: readGrants(row.accountGrants ?? "[]"),
          disabled: row.disabledAt !== null,
        }
      : undefined;
  const createdAt = isoTime(row.createdAt);
  return {
    info: {
      id,
      name,
      role,
      user: email,
      grants: readGrants(row.grantList),
      readSecrets: row.grants === "secrets",
      registries: row.registries === null ? null : readRegistries(row.registries),
      status,
      createdAt,
      expiresAt,
    },
    account,
  };
}

/** Newest first. */
export async function findTokens(
  db: Database,
  where?: ["id" | "hash", string],
): Promise<StoredToken[]> {
  const rows = await selectTokens(db, where);
  const tokens = rows.map(toStoredToken);
  const infos = await withoutEndedGrants(
    db,
    tokens.map(({ info }) => info),
  );
  const accounts = await withoutEndedGrants(
    db,
    tokens.flatMap(({ account }) => account ?? []),
  );
  const byId = new Map(accounts.map((account) => [account.id, account]));
  return infos.map((info, index) => ({
    info,
    account: byId.get(tokens[index]?.account?.id ?? ""),
  }));
}

interface TokenToInsert
  extends Pick<TokenInfo, "id" | "name" | "role" | "readSecrets" | "createdAt"> {
  hash: string;
  grants: readonly Grant[];
  /** Undefined for all. */
  registries: readonly string[] | undefined;
  userId: string | null;
  expiresAt: string | undefined;
}

export async function insertToken(db: Database, token: TokenToInsert) {
  const { readSecrets, grants, registries, ...columns } = token;
  await db
    .insertInto("dialboard_tokens")
    .values({
      ...columns,
      // The column `grants` was released before there were grants, so those are in `grantList`.
      grants: readSecrets ? "secrets" : "",
      grantList: JSON.stringify(grants),
      registries: registries && JSON.stringify(registries),
    })
    .execute();
}

export async function markTokenRevoked(db: Database, id: string): Promise<void> {
  await db
    .updateTable("dialboard_tokens")
    .set({ revokedAt: isoTime() })
    .where("id", "=", id)
    .where("revokedAt", "is", null)
    .execute();
}
