import { issueSetupToken } from "../access/accounts/first-admin.ts";
import { problemReply } from "../api/error-reply.ts";
import { shareWithNext } from "../browser/pages/next-bridge.ts";
import * as library from "../index.ts";
import { fromFetch } from "../runtime/host/request-context.ts";
import { isBrowserFile, serveBrowserFile } from "../runtime/prebuilt-pages/browser-files.ts";
import { discoverDefinitions } from "../runtime/project/discover-definitions.ts";
import { withEnvFiles } from "../runtime/project/env-files.ts";
import { createServer } from "../runtime/server/create-server.ts";
import { readServerOptions } from "../runtime/server/server-options.ts";
import { setupError } from "../shared/errors/setup-errors.ts";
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
