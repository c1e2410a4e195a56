import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { ADDRESS_HEADER } from "../api/access.ts";
import { problemReply } from "../api/problem.ts";
import { issueSetupToken } from "../auth/first-admin.ts";
import * as library from "../index.ts";
import { DialboardError } from "../model/error.ts";
import { publishApi } from "../model/process-api.ts";
import { count } from "../model/words.ts";
import { readLocation } from "../runtime/environment.ts";
import { createRuntime, type Runtime } from "../runtime/runtime.ts";
import { readServerConfig } from "../runtime/server-config.ts";
import { definitionProblems } from "../settings/definitions.ts";
import { listen, localUrl } from "./listen.ts";
import { problemLine } from "./terminal.ts";
import { watchDefinitions } from "./watch.ts";

type Handler = (request: IncomingMessage, response: ServerResponse) => unknown;

/** Starts Next. The command's entry point supplies this, so that nothing in `lib` imports it. */
export type CreatePages = (options: {
  dev: boolean;
  server: Server;
  host: string;
  port: number;
}) => Promise<Handler>;

const GRACE_MS = 5000;

export async function start(
  { root, dev = false }: { root?: string; dev?: boolean },
  createPages: CreatePages,
): Promise<void> {
  const location = readLocation(process.env, root);
  const config = readServerConfig(process.env);

  // The port and the data folder come first, so that a mistake shows before a build, not after.
  let handle: Handler = (_, response) =>
    response.writeHead(503, { "retry-after": "2" }).end("Dialboard is starting.\n");
  const server = createServer((request, response) => {
    request.headers[ADDRESS_HEADER] = request.socket.remoteAddress ?? "";
    if (hasReadablePath(request)) handle(request, response);
    else refusePath(response);
  });
  const port = await listen(server, config.host, config.port);
  const runtime = await createRuntime(library, location, config);
  publishApi(runtime.api);
  const pages = await createPages({ dev, server, host: config.host, port });
  const setupToken = await issueSetupToken(runtime.db);
  stopOnSignals(server, runtime);
  handle = pages;

  const local = localUrl(config.host, port);
  const url = config.publicUrl ?? local;
  reportDefinitions(runtime);
  console.log(
    `Dialboard is ready at ${url}${url === local ? "" : ` (listening on ${local})`}` +
      (setupToken
        ? `\nCreate the first admin with this one-time link:\n  ${url}/setup?token=${setupToken}`
        : ""),
  );
  if (dev) await watchDefinitions(location.root, runtime, () => reportDefinitions(runtime));
}

/** Next answers a path that it can't decode with a bare 500. */
function hasReadablePath({ url = "" }: IncomingMessage): boolean {
  try {
    decodeURIComponent(url.replace(/\?.*/, ""));
    return true;
  } catch {
    return false;
  }
}

async function refusePath(response: ServerResponse): Promise<void> {
  const reply = problemReply(
    new DialboardError("malformed", "The path has broken percent-encoding."),
  );
  response.writeHead(reply.status, Object.fromEntries(reply.headers)).end(await reply.text());
}

function reportDefinitions(runtime: Runtime): void {
  const definitions = runtime.definitions();
  const { files, searched } = definitions.catalog;
  console.log(
    files.size === 0
      ? `No file matches ${[...searched].join(", ")}`
      : `Found ${count(files.size, "definition file")}`,
  );
  for (const problem of definitionProblems(definitions, "code"))
    console.error(`Problem in ${problemLine(problem)}`);
}

function stopOnSignals(server: Server, runtime: Runtime): void {
  let stopping = false;
  function stop() {
    // npm passes on the Ctrl-C that the terminal has already sent.
    if (stopping) return;
    stopping = true;
    runtime.feed.close();
    setInterval(() => server.closeIdleConnections(), 50);
    setTimeout(() => process.exit(0), GRACE_MS);
    server.close(() => runtime.close().finally(() => process.exit(0)));
  }
  process.on("SIGINT", stop).on("SIGTERM", stop);
}
