// SQLite runs a query in the thread that asks. Long queries and transactions go to a worker thread.
import { Worker } from "node:worker_threads";
import type Sqlite from "better-sqlite3";
import type { CompiledQuery, QueryResult } from "kysely";
import { fileOfModule } from "../catalog/loader/node-loader.ts";

const IDLE_MS = 10_000;

/** As text, so that it needs no file of its own in a host's bundle. */
const PROGRAM = `
  const { parentPort, workerData: { driver, file } } = require("node:worker_threads");
  const sqlite = new (require(driver))(file, { fileMustExist: true });
  function run({ sql, parameters }) {
    try {
      const statement = sqlite.prepare(sql);
      if (statement.reader) return { rows: statement.all(parameters) };
      return { rows: [], numAffectedRows: BigInt(statement.run(parameters).changes) };
    } catch ({ code, message }) {
      return { failure: { code, message } };
    }
  }
  parentPort.on("message", (query) => {
    if (query) return parentPort.postMessage(run(query));
    sqlite.close();
    parentPort.close();
  });`;

type Reply = QueryResult<never> | { failure: { code: string; message: string } };

/** A connection in a thread of its own. */
export interface SqliteThread {
  run(query: CompiledQuery): Promise<QueryResult<never>>;
  isUsable(): boolean;
  /** Closes the connection after the queries that it has been given. */
  stop(): Promise<void>;
}

/** Throws if a bundler or a test runner has hidden the driver's file. */
export function startThread(Database: typeof Sqlite, file: string): SqliteThread {
  // It must load this very copy. Two copies of SQLite in a process drop each other's file locks.
  const driver = fileOfModule(Database);
  if (driver === undefined) throw new Error("The SQLite driver was not loaded by Node.");
  const worker = new Worker(PROGRAM, { eval: true, workerData: { driver, file }, execArgv: [] });
  const waiting: { resolve(result: QueryResult<never>): void; reject(error: unknown): void }[] = [];
  let isUsable = true;
  let failure: unknown = new Error("SQLite's thread has stopped.");
  const exited = new Promise<void>((resolve) => worker.once("exit", () => resolve()));
  worker.on("message", (reply: Reply) => {
    const asker = waiting.shift();
    if ("failure" in reply) asker?.reject(Object.assign(new Error(), reply.failure));
    else asker?.resolve(reply);
    if (waiting.length === 0 && isUsable) worker.unref();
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
    isUsable: () => isUsable,
    run: ({ sql, parameters }) =>
      new Promise((resolve, reject) => {
        if (!isUsable) return reject(failure);
        worker.ref();
        worker.postMessage({ sql, parameters });
        waiting.push({ resolve, reject });
      }),
    stop() {
      isUsable = false;
      worker.ref();
      worker.postMessage(undefined);
      return exited;
    },
  };
}

/** A thread for reads, which exists only while there is work for it. */
export function createSqliteWorker(Database: typeof Sqlite, file: string) {
  let current: SqliteThread | undefined;
  let idle: NodeJS.Timeout | undefined;
  async function stop() {
    clearTimeout(idle);
    await current?.stop();
  }
  return {
    async run(query: CompiledQuery): Promise<QueryResult<never>> {
      if (!current?.isUsable()) current = startThread(Database, file);
      clearTimeout(idle);
      idle = setTimeout(stop, IDLE_MS).unref();
      return current.run(query);
    },
    stop,
  };
}
