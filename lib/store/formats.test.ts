import { copyFileSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { query } from "../../scripts/postgres.mjs";
import { onPostgres, SECRET } from "../../test/databases.ts";
import { createClient, openServer, PASSWORD, temporaryProject } from "../../test/project.ts";
import { readProjectOptions } from "../runtime/project/project-options.ts";

// Each folder holds the data and API replies of one database format. Never regenerate them.
const FIXTURES = join(import.meta.dirname, "../../test/fixtures");
const FORMATS = readdirSync(FIXTURES).filter((name) => name.startsWith("format-"));
const read = (...path) => readFileSync(join(FIXTURES, ...path), "utf8");

async function restore(format, root) {
  if (!onPostgres) {
    mkdirSync(join(root, ".dialboard"));
    copyFileSync(join(FIXTURES, format, "sqlite.db"), join(root, ".dialboard/dialboard.db"));
    return undefined;
  }
  const url = new URL(process.env.TEST_POSTGRES_URL);
  await query(url.href, `create database "${format}"`);
  url.pathname = `/${format}`;
  await query(url.href, read(format, "postgresql.sql"));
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
  expect(FORMATS).toContain(`format-${server.project.feed.state.format}`);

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
