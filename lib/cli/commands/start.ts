import { createServer as createHttpServer, type Server } from "node:http";
import { setFlagsFromString } from "node:v8";
import { issueSetupToken } from "../../auth/first-admin.ts";
import * as library from "../../index.ts";
import { definitionProblems } from "../../inspect/definition-problems.ts";
import { discoverDefinitions } from "../../project/discover-definitions.ts";
import { createServer } from "../../server/create-server.ts";
import { readServerOptions } from "../../server/server-options.ts";
import type { Project } from "../../settings/project.ts";
import { listen, localUrl } from "../../standalone/listen.ts";
import {
  createRequestHandler,
  type Handler,
  type Pages,
} from "../../standalone/request-handler.ts";
import { stopOnSignals } from "../../standalone/shutdown.ts";
import { readStandaloneOptions } from "../../standalone/standalone-options.ts";
import { watchDefinitions } from "../../standalone/watch-definitions.ts";
import { count } from "../../text/format-text.ts";
import { problemLine } from "../terminal.ts";

/** Starts Next. The command's entry point supplies this, so that nothing in `lib` imports it. */
export type CreatePages = (options: {
  dev: boolean;
  server: Server;
  host: string;
  port: number;
}) => Promise<Pages>;

/**
 * Longer than a load balancer's usual minute, so that it never reuses a connection as it closes.
 */
const KEEP_ALIVE_MS = 65_000;

export async function start(
  { root, dev = false }: { root?: string; dev?: boolean },
  createPages: CreatePages,
): Promise<void> {
  const options = {
    ...readServerOptions(process.env, root),
    ...readStandaloneOptions(process.env),
  };

  // Open the port and the data folder first, so that a configuration error shows before a build.
  let handle: Handler = (_, response) =>
    response.writeHead(503, { "retry-after": "2" }).end("Dialboard is starting.\n");
  const httpServer = createHttpServer({ keepAliveTimeout: KEEP_ALIVE_MS }, (request, response) =>
    handle(request, response),
  );
  const port = await listen(httpServer, options.host, options.port);
  const server = await createServer(options, () => discoverDefinitions(options.root, library));
  const { project } = server;
  const pages = await createPages({ dev, server: httpServer, host: options.host, port });
  const setupToken = await issueSetupToken(project.db);
  stopOnSignals(httpServer, project);
  server.metrics.watchProcess();
  // With plenty of free memory, V8 lets the heap grow to three times the live data before it
  // collects garbage.
  setFlagsFromString("--heap-growing-percent=20");
  handle = createRequestHandler(server, pages, options);

  // Keep serving if a log write fails, for example on a closed pipe or a full disk.
  for (const log of [process.stdout, process.stderr]) log.on("error", () => {});

  const local = localUrl(options.host, port);
  const url = options.url ?? local;
  reportDefinitions(project);
  console.log(
    `Dialboard is ready at ${url}${url === local ? "" : ` (listening on ${local})`}` +
      (setupToken
        ? `\nCreate the first admin with this one-time link:\n  ${url}/setup?token=${setupToken}`
        : ""),
  );
  if (dev) await watchDefinitions(options.root, project, () => reportDefinitions(project));
}

function reportDefinitions(project: Project): void {
  const definitions = project.definitions();
  console.log(`Found ${count(definitions.catalog.files.size, "definition file")}`);
  for (const problem of definitionProblems(definitions, "code"))
    console.error(`Problem in ${problemLine(problem)}`);
}
