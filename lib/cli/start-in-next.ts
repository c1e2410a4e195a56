import { problemReply } from "../api/error-reply.ts";
import { issueSetupToken } from "../auth/first-admin.ts";
import { setupError } from "../errors/setup-errors.ts";
import { fromFetch } from "../host/request-context.ts";
import * as library from "../index.ts";
import { shareWithNext } from "../pages/next-bridge.ts";
import { isBrowserFile, serveBrowserFile } from "../prebuilt/browser-files.ts";
import { discoverDefinitions } from "../project/discover-definitions.ts";
import { withEnvFiles } from "../project/env-files.ts";
import { createServer } from "../server/create-server.ts";
import { readServerOptions } from "../server/server-options.ts";
import { reportDefinitions, setupLinkText } from "./start-report.ts";

/** Creates the server inside a plain `next start`, where Next owns the port. */
export async function startInNext(): Promise<void> {
  const options = readServerOptions(Object.assign(process.env, withEnvFiles(process.env)));
  if (options.basePath) throw setupError("path_needs_command");
  const server = await createServer(options, () => discoverDefinitions(options.root, library));
  shareWithNext((request, pageRender) => {
    const { path, context } = fromFetch({ basePath: "" }, request);
    return isBrowserFile(path)
      ? serveBrowserFile(request, path, { mayCompress: false }).catch(problemReply)
      : server.fetch(request, { ...context, pageRender });
  });

  reportDefinitions(server.project);
  const token = await issueSetupToken(server.project.db);
  const url = options.url ?? `http://localhost:${process.env.PORT ?? 3000}`;
  if (token) console.log(setupLinkText(url, token));
}
