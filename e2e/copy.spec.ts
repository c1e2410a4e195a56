import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { query } from "../scripts/postgres.mjs";
import { newDatabase, TABLES } from "../test/databases.ts";
import { clientOf, test, VALUES } from "./support/deployment.ts";

const SOURCE = `
  site.entry("password", { schema: z.string(), default: "", secret: true });
  site.entry("file", { schema: field.file().nullable(), default: null });
  user.entry("any", { schema: {}, default: null });`;

test("an installation goes to PostgreSQL and, as a backup, back to SQLite, atomically", async ({
  deploy,
}) => {
  const project = await deploy("SQLite", SOURCE);
  const sqlite = await project.start();
  const { cookie } = await sqlite.signUp();
  const file = (await sqlite.send("POST", "/registries/global/files/file?name=a", "é")).body;
  await sqlite.change({ key: "password", value: "hunter2" }, { key: "file", value: file });
  const owners = Object.fromEntries(
    Array.from({ length: 1200 }, (_, n) => [`${"aB_é"[n % 4]}${n}`, { any: ["\0", n] }]),
  );
  await sqlite.send("POST", "/import", { format: 1, registries: { user: { owners } } });
  const { token } = (
    await sqlite.send("POST", "/tokens", { name: "t", role: "admin", readSecrets: true })
  ).body;
  const later = {
    registry: "global",
    changes: [{ key: "password", value: "hunter3" }],
    at: "9999-01-01T00:00:00Z",
  };
  expect((await sqlite.send("POST", "/proposals", later)).status).toBe(201);
  const paths = [
    VALUES,
    "/proposals",
    "/export?owners=true",
    "/history?limit=500",
    "/tokens",
    "/registries/user/owners?search=É",
  ];
  const everything = async ({ url }) => {
    const client = clientOf(url, { authorization: `Bearer ${token}` });
    const replies = await Promise.all([
      ...paths.map(client.get),
      clientOf(url, { cookie }).get("/accounts"),
    ]);
    expect(replies.map(({ status }) => status)).toEqual(Array(7).fill(200));
    return replies.map(({ body }) => body);
  };
  const before = await everything(sqlite);
  await sqlite.stop();

  const otherKey = await newDatabase("PostgreSQL");
  const key = {
    DIALBOARD_SECRET: readFileSync(join(project.root, ".dialboard/secret"), "utf8").trim(),
  };
  const target = { ...otherKey, ...key };
  const copy = (env) => project.run("copy-to-postgres", env);
  const sql = (text) => query(target.DIALBOARD_DATABASE_URL, text);
  const refusal = (words) => ({ status: 1, stderr: expect.stringContaining(words) });
  expect(await copy(otherKey)).toMatchObject(refusal("can't decrypt 2 secrets"));
  expect(await project.run("export", target)).toMatchObject(refusal("There is no database"));

  await project.run("reset global password", target);
  await sql(`create function spoil() returns trigger language plpgsql as
      $$ begin new.version = 9; return new; end $$;
    create trigger spoil before insert on dialboard_values for each row execute function spoil()`);
  expect(await copy(target)).toMatchObject(refusal("dialboard_values differs"));
  expect(await sql("table dialboard_values")).toEqual([]);
  await sql("drop function spoil cascade");

  const { stdout } = await copy(target);
  const tables = await sql("select tablename from pg_tables where schemaname = current_schema()");
  expect(tables).toHaveLength(TABLES.length);
  for (const { tablename } of tables) expect(stdout).toContain(tablename);
  expect(await copy(target)).toMatchObject(refusal("already holds"));
  expect(await everything(await project.start(target))).toEqual(before);

  await project.run(`backup ${join(project.root, "dialboard.db")}`, target);
  expect(await everything(await project.start({ ...key, DIALBOARD_DATA_DIR: "." }))).toEqual(
    before,
  );
});
