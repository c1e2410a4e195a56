import { randomUUID } from "node:crypto";
import { z } from "zod";
import type { Definitions } from "../../catalog/compile/compile-registries.ts";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { issueAt } from "../../shared/errors/issues.ts";
import { refusal } from "../../shared/errors/refusal.ts";
import { requestError } from "../../shared/errors/request-errors.ts";
import { failWith } from "../../shared/errors/zod-issues.ts";
import { grantsInput, registryName, unlessEmpty } from "../../shared/input/grant-input.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import type { Caller } from "../../shared/protocol/caller.ts";
import { TOKENS } from "../../shared/protocol/changes.ts";
import { grantsOfRole } from "../../shared/protocol/grants.ts";
import type { TokenInfo } from "../../shared/protocol/replies.ts";
import { hasRole } from "../../shared/protocol/roles.ts";
import { logAccess } from "../../store/rows/access-log.ts";
import { findAccount } from "../../store/rows/account-rows.ts";
import type { Author } from "../../store/rows/change-log.ts";
import {
  findTokens,
  insertToken,
  markTokenRevoked,
  type StoredToken,
} from "../../store/rows/token-rows.ts";
import type { Database } from "../../store/tables.ts";
import { isoTime } from "../../store/time.ts";
import { inWriteLock } from "../../store/write-lock.ts";
import { displayName, email, role } from "../accounts/account-input.ts";
import { checkReach } from "../check-reach.ts";
import { randomSecret, sha256 } from "../random-secret.ts";
import { commonGrants, type GroupsAround } from "./common-grants.ts";

export const TOKEN_PREFIX = "dlb_";

export const newToken = z.strictObject({
  name: displayName,
  role,
  grants: grantsInput.default([]),
  user: email.optional(),
  readSecrets: z.boolean().default(false),
  registries: z.array(registryName).min(1).max(100).optional(),
  expiresAt: z.iso
    .datetime({ offset: true })
    .refine((time) => new Date(time) > new Date(), failWith(issueMessage("not_in_future")))
    .optional(),
});

/** Only the token's hash is stored, so this result is the only chance to see the token. */
export async function createToken(
  db: Database,
  input: unknown,
  author: Author,
  definitions?: Definitions,
) {
  const { user, expiresAt, readSecrets, registries, grants, ...given } = parseInput(
    newToken,
    input,
    {
      name: "token",
      code: "invalid",
    },
  );
  const account = user === undefined ? undefined : await findAccount(db, "email", user);
  if (user !== undefined && !account) {
    throw refusal("invalid", [issueAt("user", issueMessage("unknown_email", { email: user }))]);
  }
  const id = randomUUID();
  const token = TOKEN_PREFIX + randomSecret();
  return inWriteLock(db, async (trx) => {
    await checkReach(trx, definitions, { grants, registries });
    await insertToken(trx, {
      ...given,
      id,
      hash: sha256(token),
      readSecrets,
      registries,
      grants,
      userId: account?.id ?? null,
      createdAt: isoTime(),
      expiresAt: expiresAt && isoTime(expiresAt),
    });
    const info = await describeToken(trx, id);
    const after = {
      role: info.role,
      user: info.user,
      readSecrets,
      expiresAt: info.expiresAt,
      ...(registries && { registries }),
      ...(grants.length > 0 && { grants }),
    };
    await logAccess(trx, author, TOKENS, info.name, [{ action: "add", after }]);
    return { ...info, token };
  });
}

export async function listTokens(db: Database): Promise<TokenInfo[]> {
  return (await findTokens(db)).map((token) => token.info);
}

export function revokeToken(db: Database, id: string, author: Author): Promise<TokenInfo> {
  return inWriteLock(db, async (trx) => {
    const info = await describeToken(trx, id);
    if (info.status === "revoked") return info;
    await markTokenRevoked(trx, id);
    await logAccess(trx, author, TOKENS, info.name, [{ action: "revoke" }]);
    return { ...info, status: "revoked" };
  });
}

async function describeToken(db: Database, id: string): Promise<TokenInfo> {
  const [token] = await findTokens(db, ["id", id]);
  if (!token) throw requestError("no_such_token");
  return token.info;
}

export function whyRefused({ info, account }: StoredToken) {
  if (info.status !== "active") return `token_${info.status}` as const;
  return account?.disabled ? "token_account_disabled" : undefined;
}

export async function requireToken(
  db: Database,
  token: string,
  by: "text" | "id" = "text",
): Promise<StoredToken> {
  const [found] = await findTokens(db, by === "id" ? [by, token] : ["hash", sha256(token)]);
  const why = found && whyRefused(found);
  if (!found || why) throw requestError(why ?? "token_unknown");
  return found;
}

/** A token that acts as an account never has more rights than the account has today. */
export async function callerFor(
  { info, account }: StoredToken,
  groupsAround: GroupsAround,
): Promise<Caller> {
  const limits = {
    ...(info.readSecrets && { secrets: true as const }),
    ...(info.registries && { registries: info.registries }),
  };
  if (!account)
    return { id: info.id, role: info.role, name: info.name, grants: info.grants, ...limits };
  const role = hasRole(account, info.role) ? info.role : account.role;
  const allOf = (holder: Pick<Caller, "role" | "grants">) => [
    ...grantsOfRole(holder),
    ...(holder.grants ?? []),
  ];
  const grants = unlessEmpty(await commonGrants(allOf(info), allOf(account), groupsAround));
  return { id: account.id, role, name: account.name, email: account.email, grants, ...limits };
}
