import { createServer as createHttpServer, type Server } from "node:http";
import { setFlagsFromString } from "node:v8";
import { issueSetupToken } from "../../access/accounts/first-admin.ts";
import * as library from "../../index.ts";

import { discoverDefinitions } from "../../runtime/project/discover-definitions.ts";
import { createServer } from "../../runtime/server/create-server.ts";
import { readServerOptions } from "../../runtime/server/server-options.ts";

import { listen, localUrl } from "../../runtime/standalone/listen.ts";
import { createNextPages, type NextApp } from "../../runtime/standalone/next-pages.ts";
import { createPrebuiltPages } from "../../runtime/standalone/prebuilt-pages.ts";
import { createRequestHandler, type Handler } from "../../runtime/standalone/request-handler.ts";
import { stopOnSignals } from "../../runtime/standalone/shutdown.ts";
import { readStandaloneOptions } from "../../runtime/standalone/standalone-options.ts";
import { watchDefinitions } from "../../runtime/standalone/watch-definitions.ts";
import { reportDefinitions, setupLinkText } from "../start-report.ts";

/** Starts Next. Only a checkout has it, and the command's entry point then supplies this. */
export type StartNext = (options: {
  dev: boolean;
  server: Server;
  host: string;
  port: number;
}) => Promise<NextApp>;

/**
 * Longer than a load balancer's usual minute, so that it never reuses a connection as it closes.
 */
const KEEP_ALIVE_MS = 65_000;

export async function start(
  { root, dev = false }: { root?: string; dev?: boolean },
  startNext: StartNext | undefined,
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
  const { host, basePath = "", site } = options;
  // Next fixes its base path when it builds.
  const pages =
    startNext && basePath === ""
      ? await createNextPages(server, site?.logo, () =>
          startNext({ dev, server: httpServer, host, port }),
        )
      : createPrebuiltPages(server, basePath);
  const setupToken = await issueSetupToken(project.db);
  stopOnSignals(httpServer, project);
  server.metrics.watchProcess();
  // With plenty of free memory, V8 lets the heap grow to three times the live data before it
  // collects garbage.
  setFlagsFromString("--heap-growing-percent=20");
  handle = createRequestHandler(server, pages, options);

  // Keep serving if a log write fails, for example on a closed pipe or a full disk.
  for (const log of [process.stdout, process.stderr]) log.on("error", () => {});

  const local = localUrl(host, port) + basePath;
  const url = options.url ? options.url + basePath : local;
  reportDefinitions(project);
  console.log(
    `Dialboard is ready at ${url}${url === local ? "" : ` (listening on ${local})`}` +
      (setupToken ? `\n${setupLinkText(url, setupToken)}` : ""),
  );
  if (dev) await watchDefinitions(options.root, project, () => reportDefinitions(project));
}
