import type { IncomingMessage } from "node:http";
import type { Catalog } from "../../catalog/registry/catalog.ts";
import { currentCatalog } from "../../catalog/registry/catalog.ts";
import { andThen, type MaybeAsync } from "../../shared/async/maybe-async.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import { lazySettings } from "../in-code/lazy-settings.ts";
import { isNextBuild, renderForEachRequest, settingsForBuild } from "../in-code/next-build.ts";
import { createFastifyPlugin } from "./fastify-plugin.ts";
import type { HostHandlers } from "./host-handlers.ts";
import { checkHostOptions, type HostOptions } from "./host-options.ts";
import type { Dialboard, DialboardOptions, HostRequest } from "./host-types.ts";
import type { Host } from "./open-host.ts";

/** Loads the code and reads the environment at the first use, and again at the next if that has failed. */
function createLazyHost(options: HostOptions, catalog: Catalog) {
  let host: MaybeAsync<Host> | undefined;
  let isClosed = false;

  async function load(): Promise<Host> {
    try {
      // Imported late, so that importing Dialboard loads no database driver.
      const { createHost } = await import("./open-host.ts");
      if (isClosed) throw settingsError("settings_closed");
      host = createHost(options, catalog);
      return host;
    } catch (error) {
      host = undefined;
      throw error;
    }
  }

  return {
    current(): MaybeAsync<Host> {
      host ??= load();
      return host;
    },
    async close() {
      isClosed = true;
      const loaded = await Promise.resolve(host).catch(() => undefined);
      await loaded?.settings.close();
    },
  };
}

/**
 * Dialboard for the definitions that the application has imported. It opens nothing before its first
 * use, and reads no source file.
 */
export function createDialboard<Req extends HostRequest = IncomingMessage | undefined>(
  given: DialboardOptions<Req> = {},
): Dialboard {
  const options = checkHostOptions(given);
  // Under the command, a definition file may import this module, and then means the discovered catalog.
  const catalog = currentCatalog();
  const { current, close } = createLazyHost(options, catalog);

  let handlers: MaybeAsync<HostHandlers> | undefined;
  function loadHandlers(): MaybeAsync<HostHandlers> {
    // Imported late, so that a process which only reads settings never loads the API.
    handlers ??= import("./host-handlers.ts").then(({ createHandlers }) => {
      handlers = createHandlers(options, () => andThen(current(), (host) => host.open()));
      return handlers;
    });
    return handlers;
  }

  const fetch: Dialboard["fetch"] = async (request, client) => {
    if (isNextBuild()) await renderForEachRequest();
    return (await loadHandlers()).fetch(request, client?.address);
  };
  const route = (request: Request) => fetch(request);
  const settingsOf = (host: Host) => host.settings;

  return {
    settings: isNextBuild()
      ? settingsForBuild(async () =>
          (await import("./open-host.ts")).openHostForReading(options, catalog),
        )
      : lazySettings(() => andThen(current(), settingsOf), close),
    fetch,
    node: (req, res, next) => void andThen(loadHandlers(), ({ node }) => node(req, res, next)),
    fastify: createFastifyPlugin(options.basePath, loadHandlers),
    routes: {
      GET: route,
      HEAD: route,
      OPTIONS: route,
      POST: route,
      PUT: route,
      PATCH: route,
      DELETE: route,
    },
    close,
  };
}
