// Keeps a file that calls `process.exit`, or whose client emits "error", from ending the process.
import { setTimeout as sleep } from "node:timers/promises";
import { TemporaryContext } from "../../shared/async/temporary-context.ts";

/** Long enough for a connection to a stopped local service to be refused. */
const GRACE_MS = 100;
const BACKGROUND_WORK = /^(Timeout|Immediate|TCP|GetAddrInfo|Connect|UDP)/;

type OnFailure = (error: unknown) => void;

const loadingFile = new TemporaryContext<OnFailure | undefined>();
let discoveries = 0;
let realExit = process.exit;

/** Whether the running code was started by a file whose failures discovery reports itself. */
export const isDiscovering = () => loadingFile.getStore() !== undefined;

function exit(code?: number | string | null): never {
  if (!loadingFile.getStore()) return realExit(code);
  throw new Error(`It called process.exit(${code ?? ""})`);
}

function onUncaught(error: unknown): void {
  const onFailure = loadingFile.getStore();
  if (onFailure) onFailure(error);
  // It is the application's own error, which must have the effect that it would have had.
  else if (process.listenerCount("uncaughtException") === 1) throw error;
}

const countBackgroundWork = () =>
  process.getActiveResourcesInfo().filter((kind) => BACKGROUND_WORK.test(kind)).length;

/** Runs a discovery. The process is as before once it has finished. */
export async function containingFailures(discover: () => Promise<void>): Promise<void> {
  discoveries++;
  if (discoveries === 1) {
    realExit = process.exit;
    process.exit = exit;
    process.on("uncaughtException", onUncaught);
  }
  try {
    await loadingFile.run(undefined, async () => {
      const before = countBackgroundWork();
      await discover();
      await sleep(countBackgroundWork() > before ? GRACE_MS : 0);
    });
  } finally {
    discoveries--;
    if (discoveries === 0) {
      process.exit = realExit;
      process.off("uncaughtException", onUncaught);
    }
  }
}

/** Loads one file. A failure in its background rejects the load, or, once that is over, is late. */
export function loadContained<T>(load: () => Promise<T>, onLateFailure: OnFailure): Promise<T> {
  return new Promise((resolve, reject) => {
    let onFailure: OnFailure = reject;
    const loading = loadingFile.run((error) => onFailure(error), load);
    loading.then(resolve, reject).then(() => {
      onFailure = onLateFailure;
    });
  });
}
