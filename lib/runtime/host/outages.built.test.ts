// A host in a process of its own, while its database fails, it is idle, or it is told to stop.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { Agent, get } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { query } from "../../../scripts/postgres.mjs";
import { createApplication } from "../../../test/application.ts";
import { newDatabase } from "../../../test/databases.ts";
import { unreliableLink } from "../../../test/unreliable-link.ts";

const IMPORTS = `import { globalSettings as site, userPreferences as user, z } from "dialboard";
  import { createDialboard } from "dialboard/server";`;

const HOST = `${IMPORTS} import { createServer } from "node:http";
  const title = site.entry("title", { schema: z.string(), default: "Default" });
  const { closes, ...options } = JSON.parse(process.argv[2]);
  const identify = (request) => request.headers.has("cookie") && { id: "ada", role: "admin" };
  const dialboard = createDialboard({ basePath: "/admin", identify, ...options });
  const server = createServer((req, res) =>
    dialboard.node(req, res, async () => res.end(await dialboard.settings.get(title).catch(({ code }) => code))));
  server.listen(0, "127.0.0.1", () => console.log(server.address().port));
  process.on("SIGTERM", () => { server.close(); if (closes) dialboard.close(); });`;

const eventually = (read) => expect.poll(read, { timeout: 20_000 });

async function createHosts() {
  const env = await newDatabase("PostgreSQL");
  const link = await unreliableLink(env.DIALBOARD_DATABASE_URL);
  const { root } = createApplication({ "host.js": HOST });

  async function start(options = {}) {
    const child = spawn(process.execPath, ["host.js", JSON.stringify(options)], {
      cwd: root,
      env: { ...env, DIALBOARD_DATABASE_URL: link.url },
    });
    onTestFinished(() => void child.kill("SIGKILL"));
    const log = [];
    child.stderr.on("data", (text) => log.push(...`${text}`.trim().split("\n")));
    const origin = `http://127.0.0.1:${Number((await once(child.stdout, "data"))[0])}`;
    const api = (path, method = "GET", data = undefined, headers = { cookie: "ada" }) =>
      fetch(`${origin}/admin/api/v1${path}`, {
        method,
        headers: { origin, ...headers },
        body: JSON.stringify(data),
      });
    return {
      origin,
      api,
      page: async () => (await fetch(origin)).text(),
      messages: () => log.map((line) => JSON.parse(line).message),
      async save(value) {
        const reply = await api("/registries/global/values", "PATCH", {
          changes: [{ key: "title", value }],
        });
        expect(reply.status).toBe(200);
      },
      /** Resolves to the exit status. */
      async stop() {
        child.kill("SIGTERM");
        return (await once(child, "exit"))[0];
      },
    };
  }
  return { link, start };
}

/** As a browser does: it reconnects when the stream ends, on the same connection if that is still open. */
function openTab(origin) {
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  onTestFinished(() => agent.destroy());
  return new Promise((resolve) => {
    function connect() {
      get(`${origin}/admin/api/v1/events`, { agent, headers: { cookie: "ada" } }, (reply) => {
        resolve(reply.statusCode);
        reply.resume().on("end", () => setTimeout(connect, 100));
      }).on("error", () => {});
    }
    connect();
  });
}

test("pages outlast an outage and a restart in it, but nothing is authenticated from memory", async () => {
  const { link, start } = await createHosts();
  const first = await start({ whenUnreachable: "last-known", closes: true });
  await first.save("Stored");
  const { token } = await (
    await first.api("/tokens", "POST", { name: "a", role: "viewer" })
  ).json();
  const readWithToken = ({ api }) =>
    api("/registries/global/values/title", "GET", undefined, { authorization: `Bearer ${token}` });
  expect((await readWithToken(first)).status).toBe(200);
  await eventually(first.page).toBe("Stored");

  link.refuse();
  const second = await start({ whenUnreachable: "last-known" });
  const throwing = await start();
  expect([await first.page(), await second.page(), await throwing.page()]).toEqual([
    "Stored",
    "Stored",
    "unavailable",
  ]);
  for (const host of [first, first, second, second]) {
    const reply = await readWithToken(host);
    expect([reply.status, await reply.text()]).toEqual([
      503,
      expect.not.stringContaining("127.0.0.1"),
    ]);
  }
  expect(await first.stop()).toBe(0);

  link.restore();
  await throwing.save("Newer");
  await eventually(second.page).toBe("Newer");
  expect(first.messages()).toEqual(["The database is unreachable"]);
  await eventually(second.messages).toEqual([
    "The database is unreachable",
    "The database is back",
  ]);
});

test.each([
  ["with close()", true],
  ["without close()", false],
])("a host with an open tab exits %s, and logs nothing", async (_, closes) => {
  const { start } = await createHosts();
  const host = await start({ closes });
  expect(await openTab(host.origin)).toBe(200);
  expect([await host.stop(), host.messages()]).toEqual([0, []]);
});

test("close() ends a host whose database has gone silent", async () => {
  const { link, start } = await createHosts();
  const host = await start({ closes: true, whenUnreachable: "last-known" });
  await host.save("Stored");
  link.silence();
  await sleep(400);
  expect([await host.page(), await host.stop()]).toEqual(["Stored", 0]);
});

test.each([{}, { worker: false }])(
  "an idle host makes no queries, and its next read is fresh, with %o",
  async (options) => {
    const { link, start } = await createHosts();
    const host = await start({ whenUnreachable: "last-known", ...options });
    expect(await host.page()).toBe("Default");
    await eventually(async () => {
      const { queries } = link;
      await sleep(1500);
      return link.queries - queries;
    }).toBe(0);
    link.dropsNotifications = true;
    await (await start()).save("Newer");
    await eventually(host.page).toBe("Newer");
  },
);

describe("a migrate for many owners", () => {
  const declare = (options) => `${IMPORTS} const size = user.entry("size", { ${options} });
    const owners = Array.from({ length: 100 }, (_, n) => "o" + n);`;
  const MIGRATING = declare("schema: z.int(), default: 0, migrate: Number");

  async function deploy(files) {
    const env = await newDatabase("PostgreSQL");
    const app = createApplication(
      {
        "old.js": `${declare('schema: z.string(), default: ""')}
          await createDialboard().settings.change(owners.map((owner) => ({ setting: size, owner, value: "7" })));`,
        ...files,
      },
      env,
    );
    await app.node("old.js");
    const unmigrated = async () =>
      (await query(env.DIALBOARD_DATABASE_URL, "select 1 from dialboard_values where value <> '7'"))
        .length;
    return { ...app, unmigrated };
  }

  test("is read at once, keeps no process from exiting, and is stored by one that stays", async () => {
    const app = await deploy({
      "read.js": `${MIGRATING} console.log(await createDialboard().settings.get(size, { owner: "o99" }));`,
      "stay.js": `${MIGRATING} const { settings } = createDialboard(); const alive = setInterval(() => {}, 1000);
        settings.subscribe(({ owner }) => owner === "o99" && clearInterval(alive));`,
    });
    expect((await app.node("read.js")).stdout).toBe("7\n");
    expect(await app.unmigrated()).toBeGreaterThan(0);
    await app.node("stay.js");
    await eventually(app.unmigrated).toBe(0);
  });

  test("waits for run-due if there is no worker", async () => {
    const app = await deploy({
      "read.js": `${MIGRATING} console.log(await createDialboard({ worker: false }).settings.get(size, { owner: "o0" }));`,
      "cron.js": `${MIGRATING} const { fetch } = createDialboard({ worker: false, identify: () => ({ id: "a", role: "admin" }) });
        const body = JSON.stringify({ name: "cron", role: "viewer" });
        const { token } = await (await fetch(new Request("http://a/api/v1/tokens", { method: "POST", body }))).json();
        const headers = { authorization: "Bearer " + token };
        console.log((await fetch(new Request("http://a/api/v1/run-due", { headers }))).status);`,
    });
    expect([(await app.node("read.js")).stdout, await app.unmigrated()]).toEqual(["7\n", 100]);
    expect([(await app.node("cron.js")).stdout, await app.unmigrated()]).toEqual(["200\n", 0]);
  });
});

test("a live view reads a setting that is declared after it was made", async () => {
  const app = createApplication({
    "main.js": `${IMPORTS}
      if (process.argv[2]) await createDialboard().settings.set(user.entry("late", { schema: z.int(), default: 1 }), 5);
      else console.log((await createDialboard().settings.live()).get(user.entry("late", { schema: z.int(), default: 1 })));`,
  });
  await app.node("main.js", "write");
  expect((await app.node("main.js")).stdout).toBe("5\n");
});

test("a host with a new entry reads although its disk is full", async () => {
  const entry = (name) => `site.entry("${name}", { schema: z.int(), default: 1 })`;
  const app = createApplication({
    "old.js": `${IMPORTS} const dialboard = createDialboard(); await dialboard.settings.set(${entry("n")}, 2); await dialboard.close();`,
    "new.js": `${IMPORTS} const handles = { n: ${entry("n")} }; process.on("SIGXFSZ", () => {});
      for (let n = 0; n < 2000; n++) site.entry("added" + n, { schema: {}, default: 1 });
      const { settings } = createDialboard({ whenUnreachable: "last-known" });
      const saving = await settings.set(handles.n, 3).catch(({ messageCode }) => messageCode);
      console.log(saving, await settings.get(handles.n, { fresh: true }));`,
  });
  await app.node("old.js");
  const limited = spawn("sh", ["-c", 'ulimit -f 80; exec "$0" new.js', process.execPath], {
    cwd: app.root,
  });
  expect(`${(await once(limited.stdout, "data"))[0]}`).toBe("database_full 2\n");
});
