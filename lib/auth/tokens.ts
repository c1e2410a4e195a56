import { randomUUID } from "node:crypto";
import { z } from "zod";
import { DialboardError, refusal } from "../model/error.ts";
import { parseInput } from "../model/parse.ts";
import type { TokenInfo } from "../model/replies.ts";
import { type Caller, hasRole } from "../model/roles.ts";
import { findAccount } from "../store/accounts.ts";
import { type Database, isoTime } from "../store/tables.ts";
import { findTokens, insertToken, markTokenRevoked } from "../store/tokens.ts";
import { displayName, email, role } from "./inputs.ts";
import { randomSecret, sha256 } from "./secrets.ts";

const newToken = z.strictObject({
  name: displayName,
  role,
  user: email.optional(),
  expiresAt: z.iso
    .datetime({ offset: true })
    .refine((time) => new Date(time) > new Date(), "Must be in the future")
    .optional(),
});

/** The only time that the token itself is known. Only its hash is stored. */
export async function createToken(db: Database, input: unknown) {
  const { user, expiresAt, ...given } = parseInput(newToken, input, {
    name: "token",
    code: "invalid",
  });
  const account = user === undefined ? undefined : await findAccount(db, "email", user);
  if (user !== undefined && !account) {
    throw refusal("invalid", [
      { key: "user", path: [], message: `No account has the email ${user}` },
    ]);
  }
  const id = randomUUID();
  const token = `dlb_${randomSecret()}`;
  await insertToken(db, {
    ...given,
    id,
    hash: sha256(token),
    userId: account?.id ?? null,
    createdAt: isoTime(),
    expiresAt: expiresAt && isoTime(expiresAt),
  });
  return { ...(await describeToken(db, id)), token };
}

export async function listTokens(db: Database): Promise<TokenInfo[]> {
  return (await findTokens(db)).map((token) => token.info);
}

export async function revokeToken(db: Database, id: string): Promise<TokenInfo> {
  await markTokenRevoked(db, id);
  return describeToken(db, id);
}

async function describeToken(db: Database, id: string): Promise<TokenInfo> {
  const [token] = await findTokens(db, ["id", id]);
  if (!token) throw new DialboardError("not_found", "There is no such token.");
  return token.info;
}

/** A token that acts as an account never has more rights than the account has today. */
export async function callerOfToken(db: Database, token: string): Promise<Caller> {
  const [found] = await findTokens(db, ["hash", sha256(token)]);
  const refuse = (why: string) => new DialboardError("unauthenticated", `The token ${why}.`);
  if (!found) throw refuse("is not known");
  const { info, account } = found;
  if (info.status !== "active") throw refuse(`is ${info.status}`);
  if (!account) return { id: info.id, role: info.role, name: info.name };
  if (account.disabled) throw refuse("belongs to a disabled account");
  const role = hasRole(account, info.role) ? info.role : account.role;
  return { id: account.id, role, name: account.name, email: account.email };
}
