import { randomBytes } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { ClientInfo } from "../../api/context.ts";
import { problemReply } from "../../api/error-reply.ts";
import { shareWithNext } from "../../browser/pages/next-bridge.ts";
import { pageHeaders } from "../../browser/pages/page-headers.ts";
import { TemporaryContext } from "../../shared/async/temporary-context.ts";
import { logError } from "../../shared/errors/logger.ts";
import { outagePage } from "../prebuilt-pages/outage-page.ts";
import { pageRequestError } from "../prebuilt-pages/page-request-error.ts";
import { isApiPath } from "../server/base-path.ts";
import type { DialboardServer } from "../server/create-server.ts";
import { sendReply } from "../server/node-handler.ts";
import type { PageHandler } from "./request-handler.ts";
import { createStaticFiles } from "./static-files.ts";

export interface NextApp {
  handle(request: IncomingMessage, response: ServerResponse): unknown;
  /** The build's static files. A development server has none. */
  assetFolder: string | undefined;
}

/** Hands pages, and API requests with a cookie, to the repository's Next app. */
export async function createNextPages(
  server: DialboardServer,
  logo: string | undefined,
  startNext: () => Promise<NextApp>,
): Promise<PageHandler> {
  // Next's route handlers and pages call back into the server, for the client that is being served.
  const currentClient = new TemporaryContext<ClientInfo>();
  shareWithNext((request, pageRender) =>
    server.fetch(request, { ...currentClient.getStore(), pageRender }),
  );
  const { handle, assetFolder } = await startNext();
  const sendAsset = assetFolder === undefined ? undefined : createStaticFiles(assetFolder);

  return async (request, response, path, client) => {
    if (sendAsset?.(request, response, path)) return;
    const { headers, method = "", url = "" } = request;
    for (const name of Object.keys(headers))
      if (/^(x-forwarded-|forwarded$|content-security-policy)/.test(name)) delete headers[name];
    headers["x-forwarded-for"] = client.address;

    // Next has routes of its own, which begin with an underscore.
    if (!isApiPath(path) && !/^\/(_next\/|__next)/.test(path)) {
      // Next would answer either with an unexplained 500.
      const error = pageRequestError(method, url);
      if (error) return sendReply(request, response, () => problemReply(error));
      try {
        await server.project.feed.catchUp();
      } catch (outage) {
        logError("A request failed", outage, client.requestId);
        return sendReply(request, response, outagePage);
      }
      const security = pageHeaders(logo, randomBytes(16).toString("base64"));
      for (const [name, value] of Object.entries(security)) response.setHeader(name, value);
      // Next takes the nonce for its scripts from here.
      headers["content-security-policy"] = security["content-security-policy"];
    }
    currentClient.run(client, () => handle(request, response));
  };
}
