import type { Catalog } from "../../catalog/registry/catalog.ts";
import { currentCatalog } from "../../catalog/registry/catalog.ts";
import { changeCount } from "../../catalog/registry/table.ts";
import { andThen, type MaybeAsync } from "../../shared/async/maybe-async.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import { lazySettings } from "../in-code/lazy-settings.ts";
import { isNextBuild, renderForEachRequest, settingsForBuild } from "../in-code/next-build.ts";
import type { HostHandlers } from "./host-handlers.ts";
import { checkHostOptions, type HostOptions } from "./host-options.ts";
import type { Dialboard, DialboardOptions } from "./host-types.ts";
import type { OpenHost } from "./open-host.ts";

const MAX_ROUNDS = 3;

/** Opens at the first use, and compiles the definitions again whenever the host has declared more. */
function createOpener(options: HostOptions, catalog: Catalog) {
  let host: OpenHost | undefined;
  let compiledAt: number | undefined;
  let updating: Promise<OpenHost> | undefined;
  let isClosed = false;

  async function update(): Promise<OpenHost> {
    if (isClosed) throw settingsError("settings_closed");
    // Imported late, so that importing Dialboard loads no database driver.
    const { openHost } = await import("./open-host.ts");
    // The host may declare more meanwhile. If its own hooks do, that would never end.
    for (let round = 1; ; round++) {
      const count = changeCount();
      if (host) await host.project.reload();
      else host = await openHost(options, catalog);
      compiledAt = count;
      if (count === changeCount() || round === MAX_ROUNDS) return host;
    }
  }

  return {
    /** After a failure, the next use tries again. */
    current(): MaybeAsync<OpenHost> {
      if (host && compiledAt === changeCount() && !isClosed) return host;
      updating ??= update().finally(() => {
        updating = undefined;
      });
      return updating;
    },
    async close() {
      isClosed = true;
      await updating?.catch(() => {});
      await host?.project.close();
    },
  };
}

/**
 * Dialboard for the definitions that the application has imported. It opens nothing before its first
 * use, and reads no source file.
 */
export function createDialboard(given: DialboardOptions = {}): Dialboard {
  const options = checkHostOptions(given);
  // Under the command, a definition file may import this module, and then means the discovered catalog.
  const catalog = currentCatalog();
  const { current, close } = createOpener(options, catalog);

  let handlers: MaybeAsync<HostHandlers> | undefined;
  function loadHandlers(): MaybeAsync<HostHandlers> {
    // Imported late, so that a process which only reads settings never loads the API.
    handlers ??= import("./host-handlers.ts").then(({ createHandlers }) => {
      handlers = createHandlers(options, current);
      return handlers;
    });
    return handlers;
  }

  const fetch: Dialboard["fetch"] = async (request, client) => {
    if (isNextBuild()) await renderForEachRequest();
    return (await loadHandlers()).fetch(request, client?.address);
  };
  const route = (request: Request) => fetch(request);
  const settingsOf = (host: OpenHost) => host.settings;

  return {
    settings: isNextBuild()
      ? settingsForBuild(async () =>
          (await import("./open-host.ts")).openHostForReading(options, catalog),
        )
      : lazySettings(() => andThen(current(), settingsOf), close),
    fetch,
    node: (req, res, next) => void andThen(loadHandlers(), ({ node }) => node(req, res, next)),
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
