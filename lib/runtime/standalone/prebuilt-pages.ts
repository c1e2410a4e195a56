import { problemReply } from "../../api/error-reply.ts";
import { servePage } from "../prebuilt-pages/serve-page.ts";
import { isApiPath } from "../server/base-path.ts";
import type { DialboardServer } from "../server/create-server.ts";
import { sendReply } from "../server/node-handler.ts";
import type { PageHandler } from "./request-handler.ts";

/** Serves the pages without Next. */
export function createPrebuiltPages(server: DialboardServer, basePath: string): PageHandler {
  const pages = { basePath, hostSignsIn: false, mayCompress: true, fetch: server.fetch };
  return (request, response, path, client) =>
    isApiPath(path)
      ? server.node(request, response, client)
      : sendReply(request, response, (sent) =>
          servePage(pages, sent, path, client).catch(problemReply),
        );
}
