import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, vi } from "vitest";
import { addAccount } from "../lib/access/accounts/accounts.ts";
import { createToken } from "../lib/access/tokens/tokens.ts";
import * as library from "../lib/index.ts";
import { discoverDefinitions } from "../lib/runtime/project/discover-definitions.ts";
import { readProjectOptions } from "../lib/runtime/project/project-options.ts";
import { createServer } from "../lib/runtime/server/create-server.ts";
import { writeProject } from "../scripts/launch.mjs";
import { newDatabase, onPostgres, TABLES } from "./databases.ts";
import { expectDocumented } from "./openapi.ts";

export const PASSWORD = "correct horse";
export const ORIGIN = "http://dialboard.test";

/** A definition file with everything imported. The code starts on its line 1. */
export const definitions = (code) =>
  `import { defineSettings, defineWebhook, field, globalSettings as site, userPreferences as user } from "dialboard"; import { z } from "zod"; ${code}`;

/** The body of a reply, which must have a success status. */
export async function succeeds(sending) {
  const { status, body } = await sending;
  expect(status, JSON.stringify(body)).toBeLessThan(300);
  return body;
}

export function temporaryProject(files) {
  const root = writeProject(files);
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  return root;
}

/** A server with the definitions under `options.root`, which closes with the test. */
export async function openServer(options) {
  const server = await createServer(options, () => discoverDefinitions(options.root, library));
  onTestFinished(() => server.close());
  // A server waits only briefly for this, and a busy machine takes longer.
  await server.project.upgrade().catch(() => {});
  return server;
}

/** A real server on a new database. `source` is one definition file, or files by path. */
export async function openProject(source, config = {}, env = {}) {
  const database = await newDatabase(process.env.TEST_DATABASE);
  const variables = () => ({ ...database, ...env });
  const locate = (more = {}) => readProjectOptions({ ...variables(), ...more }, root);
  const toFiles = (given) =>
    typeof given === "string" ? { "lib/definitions/main.ts": definitions(given) } : given;
  const root = temporaryProject(toFiles(source));
  const open = () => openServer({ ...locate(), ...config });

  const project = {
    root,
    locate,
    async openSettings(options = {}) {
      for (const [name, value] of Object.entries(variables())) vi.stubEnv(name, value);
      const settings = await library.openSettings({ root, ...options });
      onTestFinished(() => settings.close());
      return settings;
    },
    /** Every byte of SQLite's files, or every row in PostgreSQL, which keeps dead rows until a vacuum. */
    async storedText() {
      if (onPostgres) return JSON.stringify(await Promise.all(TABLES.map(project.rows)));
      const folder = join(root, ".dialboard");
      return readdirSync(folder)
        .map((name) => readFileSync(join(folder, name), "latin1"))
        .join();
    },
    server: await open(),
    get db() {
      return project.server.project.db;
    },
    /** A second server on the same database, with its own connection. */
    openAnother: open,
    async restart(next = {}) {
      await project.server.close();
      writeProject(toFiles(next), root);
      project.server = await open();
    },
    client: (headers = {}, server = undefined) =>
      createClient(() => server ?? project.server, headers),
    /** A client without credentials, which the host says is at this IP address. */
    from: (address, headers = {}) => createClient(() => project.server, headers, { address }),
    async withToken(role, more = {}) {
      const { token } = await createToken(
        project.db,
        { name: "test", role, ...more },
        { via: "cli" },
        project.server.project.definitions(),
      );
      return project.client({ authorization: `Bearer ${token}` });
    },
    async signIn(email, password = PASSWORD) {
      const reply = await project.client().post("/api/auth/sign-in/email", { email, password });
      const cookie = reply.headers.getSetCookie().map((line) => line.split(";")[0]);
      return project.client({ cookie: cookie.join("; "), origin: ORIGIN });
    },
    async openLink(url) {
      const { headers } = await project.client().get(url.slice(ORIGIN.length));
      const cookie = headers.getSetCookie()[0]?.split(";")[0] ?? "";
      return { landing: headers.get("location"), ...project.client({ cookie, origin: ORIGIN }) };
    },
    async account(role, email = `${role}@example.com`) {
      const { id } = await addAccount(
        project.db,
        { email, role, password: PASSWORD },
        { via: "cli" },
      );
      return { id, email, ...(await project.signIn(email)) };
    },
    rows: (table) => project.db.selectFrom(`dialboard_${table}`).selectAll().execute(),
    /** The logged changes to values and locks, oldest first. */
    async log() {
      const { changes } = (await project.admin.get("/history?limit=500")).body;
      return changes.filter(({ registry }) => !registry.startsWith("@")).reverse();
    },
  };
  return Object.assign(project, { admin: await project.withToken("admin") });
}

export function createClient(server, sentHeaders, context = {}, checkReply = expectDocumented) {
  async function send(method, path, data = undefined, more = {}) {
    const isRaw =
      typeof data === "string" || data instanceof Uint8Array || data instanceof ReadableStream;
    const request = new Request(ORIGIN + (/^\/(api|ofrep)/.test(path) ? path : `/api/v1${path}`), {
      method,
      headers: { host: "dialboard.test", ...sentHeaders, ...more },
      body: isRaw ? data : JSON.stringify(data),
      duplex: "half",
    });
    const reply = await server().fetch(request, context);
    if (reply.headers.get("content-type")?.includes("event-stream"))
      return { status: reply.status, ...listen(reply) };
    const bytes = Buffer.from(await reply.arrayBuffer());
    const body = /[/+]json/.test(reply.headers.get("content-type"))
      ? JSON.parse(bytes.toString())
      : bytes;
    checkReply(request, reply, body);
    return { status: reply.status, headers: reply.headers, body };
  }
  /** `at` is a registry's name, with its query if it has one: "user?owner=1". */
  const values = (at, key = "") =>
    `/registries/${at.replace(/^\w+/, `$&/values${key && `/${key}`}`)}`;
  const change = (at, ...changes) => send("PATCH", values(at), { changes });
  return {
    sentHeaders,
    send,
    change,
    get: (path) => send("GET", path),
    post: (path, data, headers = {}) => send("POST", path, data, headers),
    set: (at, key, value) => change(at, { key, value }),
    read: async (at, key) => (await send("GET", values(at, key))).body,
  };
}

/** Collects an event stream's events as they come. */
function listen(reply) {
  const stream = { events: [], ended: false };
  const reader = reply.body.pipeThrough(new TextDecoderStream()).getReader();
  onTestFinished(() => reader.cancel());
  (async () => {
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      for (const [, event, id, data] of next.value.matchAll(/event: (.*)\nid: (.*)\ndata: (.*)/g)) {
        stream.events.push({ event, id, ...JSON.parse(data) });
      }
    }
    stream.ended = true;
  })();
  return { stream };
}
