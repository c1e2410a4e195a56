import { Hono } from "hono";
import { DialboardError } from "../model/error.ts";
import type { ApiEnv, Services } from "./context.ts";
import { problemReply } from "./problem.ts";
import { accountRoutes } from "./routes/accounts.ts";
import { eventRoutes } from "./routes/events.ts";
import { fieldRoutes } from "./routes/fields.ts";
import { historyRoutes } from "./routes/history.ts";
import { registryRoutes } from "./routes/registries.ts";
import { sessionRoutes } from "./routes/session.ts";
import { transferRoutes } from "./routes/transfer.ts";
import { valueRoutes } from "./routes/values.ts";

/** The whole HTTP API: a request in, a response out. */
export type Api = (request: Request) => Promise<Response>;

export const routes = new Hono<ApiEnv>({ strict: false })
  .basePath("/api")
  .get("/health", async (c) => {
    await c.env.db.selectFrom("dialboard_state").select("format").execute();
    return c.json({ status: "ok" });
  })
  .route("/", sessionRoutes)
  .route("/v1", registryRoutes)
  .route("/v1/registries/:registry/values", valueRoutes)
  .route("/v1", fieldRoutes)
  .route("/v1", historyRoutes)
  .route("/v1", eventRoutes)
  .route("/v1", transferRoutes)
  .route("/v1", accountRoutes)
  .onError(problemReply)
  .notFound(({ req: { method, path } }) => {
    const allowed = ["GET", "POST", "PATCH", "DELETE"].filter(
      (other) => routes.router.match(other, path)[0].length > 0,
    );
    if (allowed.length === 0) {
      return problemReply(new DialboardError("not_found", "There is no such route."));
    }
    const message = `This route takes ${allowed.join(" and ")}, not ${method}.`;
    const reply = problemReply(new DialboardError("method_not_allowed", message));
    reply.headers.set("allow", allowed.join(", "));
    return reply;
  });

export function createApi(services: Services): Api {
  return async (request) => {
    const reply = await routes.fetch(request, services);
    if (!reply.headers.has("cache-control")) reply.headers.set("cache-control", "no-store");
    return reply;
  };
}
