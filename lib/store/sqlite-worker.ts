// SQLite runs a query in the thread that asks. On a large database, long ones go to a worker thread.
import { Worker } from "node:worker_threads";
import type Sqlite from "better-sqlite3";
import type { CompiledQuery } from "kysely";
import { requireFrom } from "../catalog/loader/node-loader.ts";

const IDLE_MS = 10_000;

/** As text, so that it needs no file of its own in a host's bundle. */
const PROGRAM = `
  const { parentPort, workerData: { driver, file } } = require("node:worker_threads");
  const sqlite = new (require(driver))(file, { fileMustExist: true });
  parentPort.on("message", (query) => {
    if (query) return parentPort.postMessage(sqlite.prepare(query.sql).all(query.parameters));
    sqlite.close();
    parentPort.close();
  });`;

/** The worker must load this very copy. Two copies of SQLite in a process drop each other's file locks. */
function fileOfDriver(Database: typeof Sqlite): string | undefined {
  return Object.values(requireFrom(process.execPath).cache).find(
    (each) => each?.exports === Database,
  )?.filename;
}

function startThread(driver: string, file: string) {
  const worker = new Worker(PROGRAM, { eval: true, workerData: { driver, file }, execArgv: [] });
  const waiting: { resolve(rows: never[]): void; reject(error: unknown): void }[] = [];
  let isUsable = true;
  let failure: unknown;
  const exited = new Promise<void>((resolve) => worker.once("exit", () => resolve()));
  function stop() {
    isUsable = false;
    clearTimeout(idle);
    worker.ref();
    worker.postMessage(undefined);
    return exited;
  }
  const idle = setTimeout(() => waiting.length === 0 && stop(), IDLE_MS).unref();
  worker.on("message", (rows) => {
    waiting.shift()?.resolve(rows);
    if (waiting.length > 0 || !isUsable) return;
    worker.unref();
    idle.refresh();
  });
  worker.on("error", (error) => {
    failure = error;
    isUsable = false;
  });
  worker.on("exit", () => {
    isUsable = false;
    for (const { reject } of waiting.splice(0)) reject(failure);
  });
  return {
    stop,
    isUsable: () => isUsable,
    run: ({ sql, parameters }: CompiledQuery) =>
      new Promise<never[]>((resolve, reject) => {
        worker.ref();
        worker.postMessage({ sql, parameters });
        waiting.push({ resolve, reject });
      }),
  };
}

/** A second connection in a thread of its own, which exists only while there is work for it. */
export function createSqliteWorker(Database: typeof Sqlite, file: string) {
  let current: ReturnType<typeof startThread> | undefined;
  return {
    /** Rejects if the query fails, or if a bundler or a test runner has hidden the driver's file. */
    async run(query: CompiledQuery): Promise<never[]> {
      if (!current?.isUsable()) {
        const driver = fileOfDriver(Database);
        if (driver === undefined) throw new Error("The SQLite driver was not loaded by Node.");
        current = startThread(driver, file);
      }
      return current.run(query);
    },
    stop: async () => current?.stop(),
  };
}
