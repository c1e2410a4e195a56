import { createDialboard } from "dialboard/server";
import type express from "express";
import "./dialboard.generated";

export const dialboard = createDialboard({
  basePath: "/admin/settings",
  signInUrl: "/login",
  whenUnreachable: "last-known",
  inMemory: process.env.NODE_ENV === "test",
  identify(_request, { user }: express.Request) {
    return user && { id: user.id, name: user.name, role: user.staff ? "operator" : "member" };
  },
});
