import { rmSync } from "node:fs";
import { test as base } from "@playwright/test";
import { runCommand, startServer, writeProject } from "../../scripts/launch.mjs";
import { newDatabase } from "../../test/databases.ts";
import { PASSWORD } from "./board.ts";

/** A definition file with everything imported. */
export const declare = (code) => ({
  "lib/definitions/main.ts": `import { defineWebhook, field, globalSettings as site, userPreferences as user } from "dialboard";
    import { z } from "zod"; ${code}`,
});

export const VALUES = "/registries/global/values";

export const SIGN_IN = "/api/auth/sign-in/email";
export const ADA = { email: "ada@example.com", password: PASSWORD };

export const cookieOf = ({ headers }) => ({ cookie: headers.getSetCookie()[0].split(";")[0] });

export function clientOf(url, sent) {
  async function send(method, path, data = undefined, headers = {}) {
    const address = url + (/^\/(api|ofrep)\//.test(path) ? path : `/api/v1${path}`);
    const init = { method, headers: { ...sent, ...headers }, redirect: "manual" };
    const reply = await fetch(address, { ...init, body: JSON.stringify(data) });
    const body = /json/.test(reply.headers.get("content-type"))
      ? await reply.json()
      : await reply.text();
    return { status: reply.status, headers: reply.headers, body };
  }
  const get = (path) => send("GET", path);
  return {
    ...{ send, get, sent },
    change: (...changes) => send("PATCH", VALUES, { changes }),
    read: async (key) => (await get(`${VALUES}/${key}`)).body,
    /** Adds Ada as an admin, and returns the headers of her session. */
    async signUp() {
      await send("POST", "/accounts", { ...ADA, role: "admin" });
      return cookieOf(await send("POST", SIGN_IN, ADA));
    },
    /** The changes to the registry "global", oldest first. */
    async history() {
      const all = [];
      for (let cursor = ""; cursor !== null; ) {
        const { body } = await get(`/history?registry=global&limit=500&cursor=${cursor}`);
        all.push(...body.changes);
        cursor = body.next;
      }
      return all.reverse();
    },
    /** Collects the stream's changes. `ended` resolves if it ends properly. */
    async listen() {
      const reply = await fetch(`${url}/api/v1/events`, { headers: sent });
      const changes = [];
      async function collect() {
        let rest = "";
        for await (const text of reply.body.pipeThrough(new TextDecoderStream())) {
          const events = (rest + text).split("\n\n");
          rest = events.pop();
          for (const event of events.filter((each) => each.startsWith("event: change")))
            changes.push(JSON.parse(event.split("data: ")[1]));
        }
      }
      const ended = collect();
      ended.catch(() => {});
      return { changes, ended };
    },
  };
}

export const test = base.extend({
  /** Makes a project on a new database. Its servers are real processes, which end with the test. */
  deploy: async ({ browserName: _ }, use) => {
    const [servers, roots] = [[], []];
    await use(async (database, code, postgresUrl = undefined) => {
      const root = writeProject(declare(code));
      roots.push(root);
      const env = { PROJECT_ROOT: root, ...(await newDatabase(database, postgresUrl)) };
      const run = (line, more = {}, input = "") =>
        runCommand(line.split(" "), { ...env, ...more }, input);
      let token;
      async function start(more = {}, options = {}) {
        token ??= run("token create --name Tests --role admin");
        const server = await startServer({ ...env, ...more }, [], options);
        servers.push(server);
        const authorization = `Bearer ${(await token).stdout.trim()}`;
        return { ...server, ...clientOf(server.url, { authorization }) };
      }
      return { root, env, run, start };
    });
    await Promise.all(servers.map((server) => server.stop("SIGKILL")));
    for (const root of roots) rmSync(root, { recursive: true });
  },
});
