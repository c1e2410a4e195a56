import { setTimeout as sleep } from "node:timers/promises";
import type { Definitions } from "../../catalog/compile/compile-registries.ts";
import type { Compiler } from "../../catalog/compile/compiler.ts";
import { warnOnce } from "../../catalog/registry/warn.ts";
import { definitionProblems } from "../../settings/inspect/definition-problems.ts";
import type { Project } from "../../settings/project.ts";
import type { MaybeAsync } from "../../shared/async/maybe-async.ts";
import { hasCode } from "../../shared/errors/dialboard-error.ts";
import { logError, markReported } from "../../shared/errors/logger.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import type { Setting } from "../../shared/protocol/setting-handle.ts";
import { MAX_AWAITED_PAUSE_MS, Reachability } from "../../store/reachability.ts";
import type { OpenProject } from "./open-project.ts";
import type { ClosedStorage, OpenStorage } from "./storage.ts";

/**
 * Opens each part of a project when it is first needed, and again after a failure. A read in code needs
 * only its own entries, and the storage or the last known values. All else needs the whole project.
 */
export interface Opener extends Pick<ClosedStorage, "vault" | "location"> {
  /** Changes whenever the definitions do. */
  revision(): unknown;
  /** All definitions, or at least these settings. */
  definitions(settings?: readonly Setting[]): MaybeAsync<Definitions>;
  storage(): MaybeAsync<OpenStorage>;
  /** Calls the one listener when the storage opens, whoever has asked for it. */
  onStorage(listener: (storage: OpenStorage) => void): void;
  project(): MaybeAsync<Project>;
  reachability(): Reachability;
  /** Contacts the database without waiting for it, unless that has just been done. */
  probe(): void;
  readonly closed: AbortSignal;
  close(): Promise<void>;
}

export interface OpenerOptions {
  storage: ClosedStorage;
  revision(): unknown;
  /** Called again for each revision. */
  createCompiler(): Compiler;
  /** Starts the background work, for each revision. Without it, nothing happens unless it is asked for. */
  startWork: ((project: Project) => Promise<void>) | undefined;
}

/** Time for the first read to finish, before the other entries are compiled. */
const HEAD_START_MS = 30;
/** Each set of partial definitions takes a pass over the catalog, so after some it is quicker to compile the rest. */
const MAX_PARTIAL_READS = 200;
const MAX_ROUNDS = 3;
const RETRY_MS = 1000;

function createDefinitionSource({
  revision,
  createCompiler,
}: OpenerOptions): Opener["definitions"] {
  let current: { revision: unknown; compiler: Compiler; partials: Set<unknown> } | undefined;
  let whole: MaybeAsync<Definitions> | undefined;

  return (settings) => {
    if (!current || current.revision !== revision()) {
      const compiler = createCompiler();
      current = { revision: revision(), compiler, partials: new Set() };
      whole = undefined;
    }
    if (whole && !(whole instanceof Promise)) return whole;
    const { compiler, partials } = current;
    if (settings && partials.size < MAX_PARTIAL_READS) {
      const partial = compiler.some(settings);
      partials.add(partial);
      return partial;
    }
    whole ??= compiler.all().then((definitions) => {
      warnOnce(definitionProblems(definitions, "code"));
      if (current?.compiler === compiler) whole = definitions;
      return definitions;
    });
    return whole;
  };
}

export function createOpener(options: OpenerOptions): Opener {
  const { revision, startWork } = options;
  const definitions = createDefinitionSource(options);
  const closing = new AbortController();
  const whileOpening = new Reachability();
  let storage: OpenStorage | undefined;
  let opening: Promise<OpenStorage> | undefined;
  let open: { project: OpenProject; revision: unknown } | undefined;
  let updating: Promise<Project> | undefined;
  let timer: NodeJS.Timeout | undefined;
  let onStorage = (_: OpenStorage) => {};

  function checkOpen() {
    // An open page goes on asking while the host shuts down, which is nothing to log.
    if (closing.signal.aborted) throw markReported(settingsError("settings_closed"));
  }

  /** With background work, the whole project opens by itself. */
  function openRestAfter(milliseconds: number): NodeJS.Timeout | undefined {
    if (!startWork || closing.signal.aborted) return undefined;
    clearTimeout(timer);
    timer = setTimeout(() => Promise.resolve(project()).catch(() => {}), milliseconds);
    return timer;
  }

  async function openStorage(): Promise<OpenStorage> {
    if (!whileOpening.isReachable) await sleep(whileOpening.untilRetry(MAX_AWAITED_PAUSE_MS));
    checkOpen();
    const startedAt = Date.now();
    const opened = await options.storage.open().catch((error: unknown) => {
      if (hasCode(error, "unavailable") && !closing.signal.aborted)
        whileOpening.recordFailure(error, startedAt);
      else whileOpening.forgetFailures();
      if (!whileOpening.isReachable) openRestAfter(whileOpening.retryDelay())?.unref();
      throw error;
    });
    if (closing.signal.aborted) await opened.close();
    checkOpen();
    whileOpening.recordSuccess();
    storage = opened;
    onStorage(opened);
    openRestAfter(HEAD_START_MS);
    return opened;
  }

  function currentStorage(): MaybeAsync<OpenStorage> {
    if (storage && !closing.signal.aborted) return storage;
    opening ??= openStorage().finally(() => {
      opening = undefined;
    });
    return opening;
  }

  async function update(): Promise<Project> {
    const opened = await currentStorage();
    // Imported late, so that a first read does not wait for the code that writes.
    const { joinProject } = await import("./open-project.ts");
    // The host may declare more meanwhile. If its own hooks do, that would never end.
    for (let round = 1; ; round++) {
      const compiling = definitions();
      const compiledAt = revision();
      const whole = await compiling;
      await open?.project.use(whole);
      open = { project: open?.project ?? (await joinProject(opened, whole)), revision: compiledAt };
      checkOpen();
      if (compiledAt !== revision() && round < MAX_ROUNDS) continue;
      startWork?.(open.project).catch((error) =>
        logError("Background work could not start", error),
      );
      return open.project;
    }
  }

  function project(): MaybeAsync<Project> {
    if (open && open.revision === revision() && !closing.signal.aborted) return open.project;
    updating ??= update()
      .catch((error: unknown) => {
        if (storage) openRestAfter(RETRY_MS)?.unref();
        throw error;
      })
      .finally(() => {
        updating = undefined;
      });
    return updating;
  }

  let lastRevision: unknown;
  return {
    vault: options.storage.vault,
    location: options.storage.location,
    revision,
    definitions(settings) {
      const found = definitions(settings);
      if (storage && lastRevision !== revision()) openRestAfter(HEAD_START_MS);
      lastRevision = revision();
      return found;
    },
    storage: currentStorage,
    onStorage(listener) {
      onStorage = listener;
    },
    project,
    reachability: () => storage?.feed.reachability ?? whileOpening,
    probe() {
      if (storage) storage.feed.isRecent();
      else if (whileOpening.untilRetry() === 0) Promise.resolve(currentStorage()).catch(() => {});
    },
    closed: closing.signal,
    async close() {
      closing.abort();
      clearTimeout(timer);
      await storage?.close();
    },
  };
}

/** For a project that is open already. */
export function openerOf(project: Project): Opener {
  const { vault, feed, definitions, close } = project;
  return {
    vault,
    location: undefined,
    revision: definitions,
    definitions,
    storage: () => project,
    onStorage: (listener) => listener(project),
    project: () => project,
    reachability: () => feed.reachability,
    probe: () => void feed.isRecent(),
    closed: feed.closed,
    close,
  };
}
