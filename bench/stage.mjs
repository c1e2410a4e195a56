// Sets up what a part measures, and takes it all down again.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { ROOT, run } from "../scripts/checkout.mjs";
import { runCommand, startServer, writeProject } from "../scripts/launch.mjs";
import { createSchema, freePort, startPostgres } from "../scripts/postgres.mjs";
import { definitionsOf, ENTRIES, seedOwners } from "./workload.mjs";

/** @typedef {Awaited<ReturnType<Awaited<ReturnType<typeof createProject>>["start"]>>} Server */

export const DATABASES = ["SQLite", "PostgreSQL"].filter(
  (name) => name === (process.env.DATABASE ?? name),
);
assert(DATABASES.length > 0, "DATABASE must be SQLite or PostgreSQL.");

/** @type {(() => unknown)[]} */
const undos = [];
/** @type {Promise<string> | undefined} */
let postgres;

/** @param {() => unknown} undo */
export const afterwards = (undo) => void undos.push(undo);

export async function cleanUp() {
  for (const undo of undos.splice(0).reverse()) await undo();
  postgres = undefined;
}

export function postgresUrl() {
  postgres ??= startPostgres().then(({ url, remove }) => {
    afterwards(remove);
    return url;
  });
  return postgres;
}

/** @param {Record<string, string>} files */
export function scratchFolder(files) {
  const folder = writeProject(files);
  afterwards(() => rmSync(folder, { recursive: true }));
  return folder;
}

/**
 * Installs a package into a new folder.
 * @param {string} name
 */
export async function installed(name) {
  const folder = scratchFolder({});
  const quietly = ["--ignore-scripts", "--no-audit", "--no-fund", "--prefer-offline", "--silent"];
  assert(
    await run("npm", ["install", "--prefix", folder, ...quietly, name]),
    `Can't install ${name}.`,
  );
  return folder;
}

/** @param {number | undefined} pid */
export const megabytesOf = (pid) =>
  Number(execFileSync("ps", ["-o", "rss=", "-p", String(pid)])) / 1024;

/**
 * Calls a server as an admin, and fails unless it succeeds.
 * @param {import("./load.mjs").Target} target
 */
export function callerOf({ url, authorization }) {
  return async (
    /** @type {string} */ path,
    method = "GET",
    /** @type {unknown} */ data = undefined,
  ) => {
    const headers = { authorization, "content-type": "application/json" };
    const reply = await fetch(url + path, { method, headers, body: JSON.stringify(data) });
    const text = await reply.text();
    assert(reply.ok, `${path}: ${text}`);
    return text && JSON.parse(text);
  };
}

/** @param {{ database?: string, postgres?: string, entries?: number, owners?: number, inGroups?: boolean, source?: string, registries?: string[], mix?: import("./workload.mjs").Mix }} workload */
export async function createProject({
  database = "SQLite",
  postgres,
  entries = ENTRIES,
  owners = 0,
  inGroups = false,
  source = "",
  mix = "plain",
  registries = owners > 0 ? ["globalSettings", "userPreferences"] : ["globalSettings"],
}) {
  /** @type {Record<string, string>} */
  const env = {
    PROJECT_ROOT: scratchFolder({
      "lib/definitions/main.ts": definitionsOf(entries, registries, mix) + source,
    }),
  };
  if (database === "PostgreSQL") {
    env.DIALBOARD_DATABASE_URL = await createSchema(postgres ?? (await postgresUrl()));
    env.DIALBOARD_SECRET = "a secret for the benchmark and nothing else";
  }
  const { stdout } = await runCommand("token create --name bench --role admin".split(" "), env);
  if (owners > 0) await seedOwners(env, owners, mix, inGroups);
  const root = String(env.PROJECT_ROOT);
  const authorization = `Bearer ${stdout.trim()}`;
  /** Lets the project import the package, and gives the address of a module with its definitions. */
  function linkDefinitions() {
    mkdirSync(join(root, "node_modules"));
    symlinkSync(ROOT, join(root, "node_modules/dialboard"));
    const file = join(root, "imported.mjs");
    writeFileSync(file, definitionsOf(entries, registries, mix));
    return pathToFileURL(file).href;
  }
  return {
    env,
    authorization,
    linkDefinitions,
    /** Makes the project an application. `run` runs a script of `bench` in it, and gives what that prints. */
    asApplication() {
      const definitions = linkDefinitions();
      const options = { env: { NODE_ENV: /** @type {const} */ ("production"), ...env } };
      function run(/** @type {string} */ script, /** @type {string} */ way) {
        const args = [join(ROOT, "bench", script), way, definitions];
        return JSON.parse(String(execFileSync(process.execPath, args, options)));
      }
      return { definitions, run };
    },
    /** @param {Record<string, string>} more */
    async start(more = {}) {
      const server = await startServer({ ...env, ...more });
      afterwards(server.stop);
      const target = { url: server.url, authorization };
      return { ...server, ...target, call: callerOf(target) };
    },
  };
}

/**
 * Starts a Node program that listens on `PORT`, and waits until the path answers.
 * @param {string[]} args
 * @param {Record<string, string>} env
 */
export async function startBaseline(args, env = {}, path = "/") {
  const port = String(await freePort());
  const child = spawn(process.execPath, args, {
    env: {
      PATH: process.env.PATH,
      NODE_ENV: "production",
      NODE_NO_WARNINGS: "1",
      PORT: port,
      ...env,
    },
    stdio: ["ignore", "ignore", "inherit"],
  });
  const exited = once(child, "exit");
  afterwards(() => child.kill("SIGKILL") && exited);
  const url = `http://127.0.0.1:${port}`;
  for (let tries = 0; tries < 1200 && child.exitCode === null; tries++) {
    if ((await fetch(url + path).catch(() => {}))?.ok) return { url, pid: child.pid };
    await sleep(100);
  }
  throw new Error(`This did not start: ${args.join(" ")}`);
}

/**
 * Signs an admin in and loads a page, as somebody will have done on any real server. That costs it
 * memory, and speed too: from then on Next follows every promise.
 * @param {Server} server
 */
export async function visit({ url, call }) {
  const account = { email: "ada@example.com", password: "correct horse" };
  await call("/api/v1/accounts", "POST", { ...account, role: "admin" });
  const signedIn = await fetch(`${url}/api/auth/sign-in/email`, {
    method: "POST",
    body: JSON.stringify(account),
  });
  const cookie = String(signedIn.headers.getSetCookie()[0]).replace(/;.*/, "");
  assert.match(
    await (await fetch(`${url}/registries/global`, { headers: { cookie } })).text(),
    /Setting 2/,
  );
  return cookie;
}
