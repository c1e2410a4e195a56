import { API_HEADERS } from "../api/api-headers.ts";
import type { Api } from "../api/create-api.ts";
import { problemReply } from "../api/error-reply.ts";
import type { MaybeAsync } from "../async/maybe-async.ts";
import { randomSecret } from "../auth/random-secret.ts";
import { hasCode } from "../errors/dialboard-error.ts";
import { requestError } from "../errors/request-errors.ts";
import { secretsOf } from "../project/encryption-key.ts";
import { readProjectOptions } from "../project/project-options.ts";
import { sendReply } from "../server/node-handler.ts";
import { serveProject } from "../server/serve-project.ts";
import { readApiOptions } from "../server/server-options.ts";
import { type HostOptions, variablesFor } from "./host-options.ts";
import type { Dialboard } from "./host-types.ts";
import type { OpenHost } from "./open-host.ts";
import { fromFetch, fromNode, type MountedRequest } from "./request-context.ts";

export interface HostHandlers {
  fetch(request: Request, address: string | undefined): Promise<Response>;
  node: Dialboard["node"];
}

const API_PATH = /^\/(api|ofrep)\//;

function createHostApi(options: HostOptions, { project }: OpenHost): Promise<Api> {
  const { basePath, identify, users = { search: () => [] }, inMemory } = options;
  const env = variablesFor(options, process.env);
  const [secret = randomSecret()] = inMemory
    ? []
    : secretsOf(readProjectOptions(env, options.root));
  const hostUsers = identify && users;
  return serveProject({ ...project, hostUsers }, { ...readApiOptions(env), basePath, secret });
}

export function createHandlers(
  options: HostOptions,
  current: () => MaybeAsync<OpenHost>,
): HostHandlers {
  const { basePath, signInUrl } = options;
  const isInside = (path: string) => `${path}/`.startsWith(`${basePath}/`);
  let creating: Promise<Api> | undefined;

  async function currentApi(): Promise<Api> {
    const host = await current();
    creating ??= createHostApi(options, host).catch((error: unknown) => {
      creating = undefined;
      throw error;
    });
    return creating;
  }

  async function answer(request: Request, { path, context }: MountedRequest): Promise<Response> {
    if (!isInside(path)) throw requestError("outside_base_path", { basePath });
    const api = await currentApi().catch((cause: unknown) => {
      // The cause names the database and the data folder, which are not for a stranger to know.
      throw hasCode(cause, "unavailable")
        ? cause
        : requestError("not_opened", {}, { cause, retryAfter: 1 });
    });
    if (API_PATH.test(path.slice(basePath.length))) return api.fetch(request, context);

    const asking = new Request("http://localhost/api/v1/me", { headers: [...request.headers] });
    const { status } = await api.fetch(asking, { ...context, prefixLength: 0 });
    if (status !== 401 || !signInUrl) throw requestError("no_pages_in_host", { basePath });
    const headers = { location: signInUrl, "cache-control": "no-store" };
    return new Response(null, { status: 303, headers });
  }

  async function respond(request: Request, mounted: MountedRequest): Promise<Response> {
    const reply = await answer(request, mounted).catch(problemReply);
    for (const [name, value] of Object.entries(API_HEADERS))
      if (!reply.headers.has(name)) reply.headers.set(name, value);
    return reply;
  }

  return {
    fetch: (request, address) => respond(request, fromFetch(options, request, address)),
    node(req, res, next) {
      const mounted = fromNode(options, req);
      // If Express has mounted this at another path, the reply says so.
      const isForHost = !isInside(mounted.path) && !Object(req).baseUrl;
      if (isForHost && typeof next === "function") return next();
      sendReply(req, res, (request) => respond(request, mounted), { keepGlobals: true });
    },
  };
}
