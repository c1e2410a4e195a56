import { createDialboard } from "dialboard/server";
import "./dialboard.generated";
import { currentUser } from "./session";

export const dialboard = createDialboard({
  basePath: "/admin/settings",
  signInUrl: "/login",
  whenUnreachable: "last-known",
  async identify() {
    const user = await currentUser();
    return user && { id: user.id, name: user.name, role: user.staff ? "operator" : "member" };
  },
});
