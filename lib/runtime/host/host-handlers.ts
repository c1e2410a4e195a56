import type { IncomingMessage, ServerResponse } from "node:http";
import { issueSetupToken } from "../../access/accounts/first-admin.ts";
import { randomSecret } from "../../access/random-secret.ts";
import { API_HEADERS } from "../../api/api-headers.ts";
import type { Api, FetchHandler } from "../../api/create-api.ts";
import { problemReply } from "../../api/error-reply.ts";
import type { MaybeAsync } from "../../shared/async/maybe-async.ts";
import { hasCode } from "../../shared/errors/dialboard-error.ts";
import { markReported } from "../../shared/errors/logger.ts";
import { requestError } from "../../shared/errors/request-errors.ts";
import { databaseError } from "../../store/database-errors.ts";
import { isBrowserFile, serveBrowserFile } from "../prebuilt-pages/browser-files.ts";
import { secretsOf } from "../project/encryption-key.ts";
import { readProjectOptions } from "../project/project-options.ts";
import { isApiPath, isUnder } from "../server/base-path.ts";
import { sendReply } from "../server/node-handler.ts";
import { serveProject } from "../server/serve-project.ts";
import { readApiOptions } from "../server/server-options.ts";
import type { FastifyRequestPart } from "./fastify-types.ts";
import type { FrameworkRequest } from "./framework-request.ts";
import { type HostOptions, variablesFor } from "./host-options.ts";
import type { Dialboard } from "./host-types.ts";
import type { OpenHost } from "./open-host.ts";
import {
  fromFastify,
  fromFetch,
  fromNode,
  type MountedNodeRequest,
  type MountedRequest,
} from "./request-context.ts";
import { wholeUrlOf } from "./whole-url.ts";

export interface HostHandlers {
  fetch(request: Request, address: string | undefined): Promise<Response>;
  node: Dialboard["node"];
  /** Calls `onEventStream` if the reply is one, before it sends the headers. */
  fastify(request: FastifyRequestPart, res: ServerResponse, onEventStream: () => void): void;
}

const isEventStream = (reply: Response) =>
  reply.headers.get("content-type")?.startsWith("text/event-stream");

/** Sends the reply to a request for `url`, whatever part of that the framework has left in `req`. */
function sendReplyAt(
  { url }: MountedNodeRequest,
  req: IncomingMessage,
  res: ServerResponse,
  respond: (request: Request) => Promise<Response>,
): void {
  const given = req.url;
  req.url = url;
  sendReply(req, res, respond, { keepGlobals: true });
  req.url = given;
}

function createHostApi(options: HostOptions, { project, hostUsers }: OpenHost): Promise<Api> {
  const { basePath, signInUrl, inMemory } = options;
  const env = variablesFor(options, process.env);
  const [secret = randomSecret()] = inMemory
    ? []
    : secretsOf(readProjectOptions(env, options.root));

  const api = readApiOptions(env);
  const site = { ...api.site, signInUrl };
  return serveProject(
    { ...project, hostUsers },
    { ...api, site, basePath, secret, isInHost: true },
  );
}

/** Prints no origin, since a stranger may have chosen the one in the request. */
async function printSetupLink({ project }: OpenHost, basePath: string): Promise<void> {
  const token = await issueSetupToken(project.db);
  if (token) console.log(`Create Dialboard's first admin at ${basePath}/setup?token=${token}`);
}

/** A failure to open names the database and the data folder, which are not for a stranger to know. */
function forStrangers(cause: unknown): unknown {
  if (!hasCode(cause, "unavailable"))
    return requestError("not_opened", {}, { cause, retryAfter: 1 });
  if (cause.messageCode !== "open_unavailable") return cause;
  return markReported(databaseError("unreachable", cause));
}

function notOpenReply(cause: unknown): Response {
  const reply = problemReply(forStrangers(cause));
  // An open page keeps asking, which would keep its connection, and so a closing server, alive.
  if (hasCode(cause, "unavailable") && cause.messageCode === "settings_closed")
    reply.headers.set("connection", "close");
  return reply;
}

/** Creates the API at the first request, and again at the next one if that failed. */
function createLazyFetch(options: HostOptions, current: () => MaybeAsync<OpenHost>): FetchHandler {
  let creating: Promise<Api> | undefined;

  async function currentApi(): Promise<Api> {
    const host = await current();
    creating ??= createHostApi(options, host).catch((error: unknown) => {
      creating = undefined;
      throw error;
    });
    return creating;
  }

  return (request, context) =>
    currentApi().then((api) => api.fetch(request, context), notOpenReply);
}

export function createHandlers(
  options: HostOptions,
  current: () => MaybeAsync<OpenHost>,
): HostHandlers {
  const { basePath } = options;
  const hostSignsIn = options.identify !== undefined;
  let hasPrintedLink = hostSignsIn;
  const fetch = createLazyFetch(options, current);

  async function answer(request: Request, mounted: MountedRequest): Promise<Response> {
    const { context, mayCompress } = mounted;
    if (!isUnder(basePath, mounted.path)) throw requestError("outside_base_path", { basePath });
    const path = mounted.path.slice(basePath.length);
    if (isApiPath(path)) return fetch(request, context);
    if (isBrowserFile(path)) return serveBrowserFile(request, path, mounted);

    // Imported late, so that a host which uses only the API never loads the pages' code.
    const { servePage } = await import("../prebuilt-pages/serve-page.ts");
    const reply = await servePage(
      { basePath, hostSignsIn, fetch, mayCompress },
      request,
      path,
      context,
    );
    if (reply.ok && !hasPrintedLink) {
      hasPrintedLink = true;
      await printSetupLink(await current(), basePath);
    }
    return reply;
  }

  async function respond(request: Request, mounted: MountedRequest): Promise<Response> {
    const reply = await answer(request, mounted).catch(problemReply);
    for (const [name, value] of Object.entries(API_HEADERS))
      if (!reply.headers.has(name)) reply.headers.set(name, value);
    return reply;
  }

  return {
    fetch: (request, address) => respond(request, fromFetch(options, request, address)),
    node(req: FrameworkRequest, res, next) {
      const mounted = fromNode(options, req, wholeUrlOf(req, res, basePath, next));
      // If Express has mounted this at another path, the reply says so.
      const isForHost = !isUnder(basePath, mounted.path) && !req.baseUrl;
      if (isForHost && typeof next === "function") return next();
      sendReplyAt(mounted, req, res, (request) => respond(request, mounted));
    },
    fastify(fastifyRequest, res, onEventStream) {
      const mounted = fromFastify(options, fastifyRequest);
      sendReplyAt(mounted, fastifyRequest.raw, res, async (request) => {
        const reply = await respond(request, mounted);
        if (isEventStream(reply)) onEventStream();
        return reply;
      });
    },
  };
}
