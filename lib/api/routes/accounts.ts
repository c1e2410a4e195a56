import { Hono } from "hono";
import { addAccount, changeAccount, pageAccounts, removeAccount } from "../../auth/accounts.ts";
import { createToken, listTokens, revokeToken } from "../../auth/tokens.ts";
import { requireRole } from "../access.ts";
import type { ApiEnv } from "../context.ts";
import { pageQuery, readJson, readQuery } from "../input.ts";

export const accountRoutes = new Hono<ApiEnv>()
  .get("/accounts", async (c) => {
    await requireRole(c, "admin");
    const { search, cursor } = readQuery(c, pageQuery);
    return c.json(await pageAccounts(c.env.db, search, cursor));
  })

  .post("/accounts", async (c) => {
    await requireRole(c, "admin");
    return c.json(await addAccount(c.env.db, await readJson(c)), 201);
  })

  .patch("/accounts/:id", async (c) => {
    await requireRole(c, "admin");
    return c.json(await changeAccount(c.env.db, c.req.param("id"), await readJson(c)));
  })

  .delete("/accounts/:id", async (c) => {
    await requireRole(c, "admin");
    await removeAccount(c.env.db, c.req.param("id"));
    return c.json({ ok: true });
  })

  .get("/tokens", async (c) => {
    await requireRole(c, "admin");
    return c.json({ tokens: await listTokens(c.env.db) });
  })

  .post("/tokens", async (c) => {
    await requireRole(c, "admin");
    return c.json(await createToken(c.env.db, await readJson(c)), 201);
  })

  .delete("/tokens/:id", async (c) => {
    await requireRole(c, "admin");
    return c.json(await revokeToken(c.env.db, c.req.param("id")));
  });
