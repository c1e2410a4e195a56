import { Hono } from "hono";
import {
  accountChange,
  addAccount,
  changeAccount,
  newAccount,
  pageAccounts,
  removeAccount,
} from "../../access/accounts/accounts.ts";
import { createToken, listTokens, newToken, revokeToken } from "../../access/tokens/tokens.ts";
import { withGroupPaths } from "../../settings/inspect/list-groups.ts";
import { unloadedKeys } from "../../settings/inspect/stored-problems.ts";
import { requestError } from "../../shared/errors/request-errors.ts";
import {
  accountInfo,
  accountsReply,
  newTokenReply,
  okReply,
  tokenInfo,
  tokensReply,
} from "../../shared/protocol/replies.ts";
import { wipeOldCopies } from "../../store/encrypt-stored.ts";
import { authorOf, requireRole } from "../access.ts";
import type { ApiContext, ApiEnv } from "../context.ts";
import { requireOwnAccounts } from "../identify.ts";
import { documented } from "../openapi/operation.ts";
import { pageQuery, readJson, readQuery } from "../read-request.ts";

async function requireAdmin(c: ApiContext) {
  const access = await requireRole(c, "admin");
  // The only groups that these pages mean are those chosen for grants.
  if (c.req.method !== "GET") await access.requireMeantGroups(() => true);
  return authorOf(c, access);
}

function requireAccountAdmin(c: ApiContext) {
  requireOwnAccounts(c);
  return requireAdmin(c);
}

export const accountRoutes = new Hono<ApiEnv>()
  .get(
    "/accounts",
    documented({
      id: "listAccounts",
      summary: "Accounts, by email",
      query: pageQuery,
      replies: { 200: accountsReply },
    }),
    async (c) => {
      await requireAccountAdmin(c);
      const { search, cursor } = readQuery(c, pageQuery);
      const { accounts, next } = await pageAccounts(c.env.db, search, cursor);
      return c.json({ accounts: await withGroupPaths(c.env, accounts), next });
    },
  )

  .post(
    "/accounts",
    documented({
      id: "addAccount",
      summary: "Add an account",
      body: newAccount,
      replies: { 201: accountInfo },
    }),
    async (c) => {
      const author = await requireAccountAdmin(c);
      return c.json(
        await addAccount(c.env.db, await readJson(c), author, c.env.definitions()),
        201,
      );
    },
  )

  .patch(
    "/accounts/:id",
    documented({
      id: "changeAccount",
      summary: "Change an account",
      body: accountChange,
      replies: { 200: accountInfo },
    }),
    async (c) => {
      const author = await requireAccountAdmin(c);
      return c.json(
        await changeAccount(
          c.env.db,
          c.req.param("id"),
          await readJson(c),
          author,
          c.env.definitions(),
        ),
      );
    },
  )

  .delete(
    "/accounts/:id",
    documented({
      id: "removeAccount",
      summary: "Remove an account, and erase its values",
      replies: { 200: okReply },
    }),
    async (c) => {
      const author = await requireAccountAdmin(c);
      const { registries } = c.env.definitions();
      const unloaded = await unloadedKeys(c.env, c.req.param("id"));
      if (unloaded.some(({ registry }) => !registries.has(registry))) {
        throw requestError("erase_while_broken");
      }
      const ownedByUsers = [...registries.values()].filter(({ owner }) => owner === "user");
      await removeAccount(
        c.env.db,
        c.req.param("id"),
        ownedByUsers.map(({ name }) => name),
        author,
      );
      await wipeOldCopies(c.env.db);
      return c.json({ ok: true });
    },
  )

  .get(
    "/tokens",
    documented({
      id: "listTokens",
      summary: "Tokens, newest first",
      replies: { 200: tokensReply },
    }),
    async (c) => {
      await requireAdmin(c);
      return c.json({ tokens: await withGroupPaths(c.env, await listTokens(c.env.db)) });
    },
  )

  .post(
    "/tokens",
    documented({
      id: "createToken",
      summary: "Create a token, which only this reply shows",
      body: newToken,
      replies: { 201: newTokenReply },
    }),
    async (c) => {
      const author = await requireAdmin(c);
      return c.json(
        await createToken(c.env.db, await readJson(c), author, c.env.definitions()),
        201,
      );
    },
  )

  .delete(
    "/tokens/:id",
    documented({ id: "revokeToken", summary: "Revoke a token", replies: { 200: tokenInfo } }),
    async (c) => {
      const author = await requireAdmin(c);
      return c.json(await revokeToken(c.env.db, c.req.param("id"), author));
    },
  );
