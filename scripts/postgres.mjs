// A throwaway PostgreSQL on a free loopback port, for the tests and the benchmark.
import { execFile, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { chownSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import pg from "pg";
import { ensurePostgres, DATABASE_USER as USER } from "./find-postgres.mjs";

const exec = promisify(execFile);

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  await once(server.close(), "close");
  return port;
}

/**
 * @param {string} url
 * @param {string} text
 * @param {unknown[]} [values]
 */
export async function query(url, text, values) {
  const client = new pg.Client(url).on("error", () => {});
  await client.connect();
  return (await client.query(text, values).finally(() => client.end())).rows;
}

/**
 * The URL of a new, empty schema, which is much quicker to make than a database.
 * @param {string} url
 */
export async function createSchema(url) {
  const name = `s${randomBytes(6).toString("hex")}`;
  await query(url, `create schema ${name}`);
  return `${url}?options=${encodeURIComponent(`-c search_path=${name}`)}`;
}

/**
 * @param {string} bin
 * @param {import("node:child_process").ExecFileOptions} options
 */
function createCluster(bin, options) {
  const init = "-D data -U dialboard -A password --pwfile password -E UTF8 --no-sync".split(" ");
  // A language's order, as most real databases have, shows up SQL that relies on the order of bytes.
  const icu = ["--locale-provider=icu", "--icu-locale=en-US"];
  const initdb = join(bin, "initdb");
  // Not every build has ICU.
  return exec(initdb, [...init, ...icu], options).catch(() => exec(initdb, init, options));
}

/**
 * @param {string} bin
 * @param {string} primaryUrl
 * @param {import("node:child_process").ExecFileOptions} options
 */
function copyCluster(bin, primaryUrl, options) {
  const follow = "-D data --write-recovery-conf --checkpoint=fast --no-sync --dbname".split(" ");
  return exec(join(bin, "pg_basebackup"), [...follow, primaryUrl], options);
}

/**
 * @param {object} [setUp]
 * @param {string} [setUp.standbyOf] The URL of the server to follow.
 * @param {(folder: string) => Promise<string[]>} [setUp.prepare] Gives more arguments for the server.
 */
export async function startPostgres({ standbyOf, prepare } = {}) {
  const bin = await ensurePostgres();
  const cwd = mkdtempSync(join(tmpdir(), "dialboard-data-"));
  const password = standbyOf ? new URL(standbyOf).password : randomBytes(12).toString("hex");
  writeFileSync(join(cwd, "password"), password, { mode: 0o644 });
  if (USER) chownSync(cwd, USER.uid, USER.gid);
  const options = { ...USER, cwd, env: { ...process.env, LC_ALL: "C" } };
  await (standbyOf ? copyCluster(bin, standbyOf, options) : createCluster(bin, options));
  const more = (await prepare?.(cwd)) ?? [];

  const port = await freePort();
  const url = `postgres://dialboard:${password}@127.0.0.1:${port}/postgres`;
  /** @type {{ child: import("node:child_process").ChildProcess, exited: Promise<unknown> } | undefined} */
  let running;
  const quit = () => running?.child.kill("SIGQUIT");
  process.on("exit", quit);

  async function start() {
    const args = ["-D", "data", "-h", "127.0.0.1", "-p", String(port), "-k", "", "-N", "200"];
    const child = spawn(join(bin, "postgres"), [...args, ...more], {
      ...options,
      stdio: ["ignore", "ignore", "pipe"],
    });
    let log = "";
    child.stderr.on("data", (text) => {
      log = (log + text).slice(-2000);
    });
    running = { child, exited: once(child, "exit") };
    for (let tries = 0; tries < 1200 && child.exitCode === null; tries++) {
      if (await query(url, "select 1").catch(() => {})) return;
      await sleep(50);
    }
    throw new Error(`PostgreSQL did not start:\n${log}`);
  }

  /** As in a crash: nothing is flushed, and the next start has to recover. */
  async function stop() {
    quit();
    await running?.exited;
    running = undefined;
  }

  await start();
  return {
    url,
    bin,
    start,
    stop,
    async remove() {
      await stop();
      process.off("exit", quit);
      rmSync(cwd, { recursive: true, force: true });
    },
  };
}

/** For a test runner's global set-up. Its workers find the server in `TEST_POSTGRES_URL`. */
export default async function setUp() {
  const { url, bin, remove } = await startPostgres();
  Object.assign(process.env, { TEST_POSTGRES_URL: url, POSTGRES_BIN: bin });
  return remove;
}
