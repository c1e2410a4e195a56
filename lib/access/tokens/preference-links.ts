import { requestError } from "../../shared/errors/request-errors.ts";
import type { Caller } from "../../shared/protocol/caller.ts";
import { may } from "../../shared/protocol/grants.ts";
import { PREFERENCES } from "../../shared/protocol/values.ts";
import { consumeLink, deleteLinks, findLink, insertLink } from "../../store/rows/link-rows.ts";
import { findTokens } from "../../store/rows/token-rows.ts";
import type { Database } from "../../store/tables.ts";
import { secondsFromNow } from "../../store/time.ts";
import { randomSecret, sha256 } from "../random-secret.ts";
import type { GroupsAround } from "./common-grants.ts";
import { callerFor, whyRefused } from "./tokens.ts";

export const LINK_SESSION_SECONDS = 60 * 60;

interface NewLink {
  owner: string;
  returnTo: string | undefined;
  expiresIn: number;
}

/**
 * `tokenId` is the API token that requests the link. The link and its session work only while that
 * token is valid.
 */
export async function createLink(db: Database, tokenId: string, { expiresIn, ...link }: NewLink) {
  const secret = randomSecret();
  const expiresAt = secondsFromNow(expiresIn);
  await insertLink(db, { ...link, hash: sha256(secret), stage: "link", tokenId, expiresAt });
  return { secret, expiresAt };
}

/**
 * Consumes a link. Returns the new session's secret, or undefined if the link is no longer valid.
 */
export async function openLink(
  db: Database,
  secret: string,
  groupsAround: GroupsAround,
): Promise<string | undefined> {
  const session = randomSecret();
  const expiresAt = secondsFromNow(LINK_SESSION_SECONDS);
  const isOpen =
    (await consumeLink(db, sha256(secret), { hash: sha256(session), expiresAt })) &&
    (await callerOfLink(db, session, groupsAround));
  return isOpen ? session : undefined;
}

export async function callerOfLink(
  db: Database,
  session: string,
  groupsAround: GroupsAround,
): Promise<Caller | undefined> {
  const link = await findLink(db, sha256(session), "session");
  if (!link) return undefined;
  const { owner, tokenId, returnTo } = link;
  const [token] = await findTokens(db, ["id", tokenId]);
  if (!token || whyRefused(token)) return undefined;
  const issuer = await callerFor(token, groupsAround);
  const layer = { registry: PREFERENCES, owner };
  if (!may(issuer, "change", { ...layer, groups: issuer.grants && (await groupsAround(layer)) }))
    return undefined;
  return {
    id: owner,
    role: "member",
    name: "a preference link",
    registries: [PREFERENCES],
    link: { returnTo: returnTo ?? undefined },
  };
}

/** The id of the caller who made a session's link: their account's, or else their token's. */
export async function makerOfLink(db: Database, session: string): Promise<string> {
  const link = await findLink(db, sha256(session), "session");
  const [token] = link ? await findTokens(db, ["id", link.tokenId]) : [];
  if (!token) throw requestError("not_signed_in");
  return token.account?.id ?? token.info.id;
}

export const endLinkSession = (db: Database, session: string) =>
  deleteLinks(db, "hash", sha256(session));
