import assert from "node:assert/strict";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { query } from "../../scripts/postgres.mjs";
import { callerOf, installed, postgresUrl, startBaseline } from "../stage.mjs";

const PACKAGE = "unleash-server@7.5.1";
const TOKENS = {
  admin: "*:*.admin",
  client: "default:development.client",
  frontend: "default:development.frontend",
};
const FLAGS = "/api/admin/projects/default/features";

export const togglePath = (/** @type {number} */ flag, /** @type {boolean} */ on) =>
  `${FLAGS}/flag-${flag}/environments/development/${on ? "on" : "off"}`;

/**
 * Installs and starts Unleash, with so many enabled flags.
 * @param {number} flags
 */
export async function startUnleash(flags) {
  const folder = await installed(PACKAGE);
  const database = new URL(await postgresUrl());
  await query(database.href, "create database unleash");
  database.pathname = "/unleash";

  const env = {
    CHECK_VERSION: "false",
    SEND_TELEMETRY: "false",
    HTTP_HOST: "127.0.0.1",
    DATABASE_URL: database.href,
    DATABASE_SSL: "false",
    LOG_LEVEL: "error",
    INIT_ADMIN_API_TOKENS: TOKENS.admin,
    INIT_BACKEND_API_TOKENS: TOKENS.client,
    INIT_FRONTEND_API_TOKENS: TOKENS.frontend,
  };
  const server = await startBaseline(
    [join(folder, "node_modules/unleash-server/dist/server.js")],
    env,
    "/health",
  );
  const as = (/** @type {keyof typeof TOKENS} */ who) => ({
    url: server.url,
    authorization: TOKENS[who],
  });
  const call = callerOf(as("admin"));
  for (let flag = 0; flag < flags; flag++) {
    await call(FLAGS, "POST", { name: `flag-${flag}` });
    await call(togglePath(flag, true), "POST", {});
  }
  // Its caches follow a few seconds behind.
  for (
    let tries = 0;
    (await callerOf(as("frontend"))("/api/frontend")).toggles.length < flags;
    tries++
  ) {
    assert(tries < 120, "Unleash does not show all of its flags.");
    await sleep(1000);
  }
  return { ...server, as, call };
}
