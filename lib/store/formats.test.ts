import { copyFileSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { query } from "../../scripts/postgres.mjs";
import { onPostgres, SECRET } from "../../test/databases.ts";
import {
  createClient,
  definitions,
  ORIGIN,
  openServer,
  PASSWORD,
  succeeds,
  temporaryProject,
} from "../../test/project.ts";
import { startReceiver } from "../../test/receiver.ts";
import { readProjectOptions } from "../runtime/project/project-options.ts";
import { FORMAT } from "./migrate.ts";

// Each folder holds the data and API replies of one database format. Never regenerate them.
const FIXTURES = join(import.meta.dirname, "../../test/fixtures");
const FORMATS = readdirSync(FIXTURES).filter((name) => name.startsWith("format-"));
const read = (...path) => readFileSync(join(FIXTURES, ...path), "utf8");

async function restore(fixture, root) {
  if (!onPostgres) {
    mkdirSync(join(root, ".dialboard"));
    copyFileSync(join(FIXTURES, fixture, "sqlite.db"), join(root, ".dialboard/dialboard.db"));
    return undefined;
  }
  const url = new URL(process.env.TEST_POSTGRES_URL);
  await query(url.href, `create database "${fixture}"`);
  url.pathname = `/${fixture}`;
  await query(url.href, read(fixture, "postgresql.sql"));
  return url.href;
}

const database = onPostgres ? "PostgreSQL" : "SQLite";

test.each(FORMATS)("%s opens with all of its data", async (format) => {
  const root = temporaryProject({ "lib/definitions/main.ts": read("definitions.ts") });
  const env = {
    DIALBOARD_SECRET: SECRET,
    DIALBOARD_DATABASE_URL: await restore(format, root),
  };
  const server = await openServer(readProjectOptions(env, root));
  expect(FORMATS).toContain(`format-${FORMAT}`);

  const { token, replies } = JSON.parse(read(format, `${database.toLowerCase()}.json`));
  const client = createClient(() => server, { authorization: `Bearer ${token}` });
  for (const [path, reply] of Object.entries(replies))
    expect((await client.get(path)).body, path).toMatchObject(reply);

  const { file, password } = (await client.read("global")).values;
  const bytes = (await client.get(`/files/${file.value.id}`)).body;
  expect([password.value, bytes.toString()]).toEqual(["hunter2", "\0bytes é"]);
  const signIn = { email: "ada@example.com", password: PASSWORD };
  expect((await client.post("/api/auth/sign-in/email", signIn)).status).toBe(200);
  // From format 7 on, a secret waits in a proposal.
  if (replies["/proposals"]) {
    await server.project.db
      .updateTable("dialboard_proposals")
      .set({ dueAt: "2020-01-01T00:00:00.000Z" })
      .where("id", "=", 1)
      .execute();
    await client.post("/run-due");
    expect((await client.read("global", "password")).value).toBe("hunter3");
  }
  // No version is used twice, not even one that was erased with its owner.
  expect((await client.set("user?owner=gone", "size", 1)).body.values.size.version).toBe(2);
});

test("what release 8b659f4 stored opens whole, and its unfinished work goes on", async () => {
  const fixture = "data-8b659f4";
  const receiver = await startReceiver();
  onTestFinished(receiver.stop);
  const root = temporaryProject({
    "lib/definitions/main.ts": read(fixture, "definitions.ts"),
    "lib/definitions/webhook.ts": definitions(receiver.declare("audit")),
  });
  const env = { DIALBOARD_SECRET: SECRET, DIALBOARD_DATABASE_URL: await restore(fixture, root) };
  const server = await openServer(readProjectOptions(env, root));
  const recorded = JSON.parse(read(fixture, `${database.toLowerCase()}.json`));
  const clientOf = (name) =>
    createClient(() => server, { authorization: `Bearer ${recorded.callers[name].token}` });

  for (const name of ["admin", "acme", "globex"]) {
    for (const [path, reply] of Object.entries(recorded.callers[name].replies))
      expect((await clientOf(name).get(path)).body, `${name}: ${path}`).toMatchObject(reply);
  }

  const admin = clientOf("admin");
  const { logo, api_key } = (await admin.read("user?owner=bo")).values;
  expect(api_key.value).toBe("acme's key");
  expect((await admin.get(`/files/${logo.value.id}`)).body.toString()).toBe("\0logo é");

  const mo = await openSession(server, "mo@example.com");
  await succeeds(mo.set("user?group=acme-support", "size", 31));
  expect((await mo.set("user?group=globex", "size", 31)).status).toBe(403);

  await succeeds(admin.post("/webhooks/audit/retry"));
  await expect
    .poll(() => receiver.taken[0]?.id, { timeout: 15_000 })
    .toBe(recorded.undeliveredEvent);

  const { pending, scheduled, running } = recorded.proposals;
  const operator = await openSession(server, "op@example.com");
  await succeeds(operator.post(`/proposals/${pending}/approve`, {}));
  expect((await admin.read("global", "fee")).value).toBe(6);

  const past = "2020-01-01T00:00:00.000Z";
  const proposals = server.project.db.updateTable("dialboard_proposals");
  await proposals.set({ at: past, dueAt: past }).where("id", "=", scheduled).execute();
  await proposals.set({ until: past, dueAt: past }).where("id", "=", running).execute();
  await succeeds(admin.post("/run-due"));
  expect((await admin.read("user?owner=bo")).values).toMatchObject({
    api_key: { value: "acme's next key" },
    size: { value: 20, group: "customers" },
  });
});

async function openSession(server, email) {
  const credentials = { email, password: PASSWORD };
  const reply = await createClient(() => server, {}).post("/api/auth/sign-in/email", credentials);
  expect(reply.status).toBe(200);
  const cookies = reply.headers.getSetCookie().map((line) => line.split(";")[0]);
  return createClient(() => server, { cookie: cookies.join("; "), origin: ORIGIN });
}
