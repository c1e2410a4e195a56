// The ways in which PostgreSQL is run: with a standby, with TLS, behind PgBouncer, and with schemas.
import { execFileSync, spawn } from "node:child_process";
import { chmodSync, chownSync, existsSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { DATABASE_USER } from "../../scripts/find-postgres.mjs";
import { writeProject } from "../../scripts/launch.mjs";
import { createSchema, freePort, query, startPostgres } from "../../scripts/postgres.mjs";
import { SECRET } from "../../test/databases.ts";
import { definitions, openProject, succeeds, temporaryProject } from "../../test/project.ts";
import { unreliableLink } from "../../test/unreliable-link.ts";
import { openDatabase } from "./open-database.ts";

const SOURCE = 'site.entry("n", { schema: z.int(), default: 0 });';
const PGBOUNCER = ["/usr/sbin/pgbouncer", "/usr/bin/pgbouncer"].find(existsSync);
const variablesFor = (url) => ({ DIALBOARD_DATABASE_URL: url, DIALBOARD_SECRET: SECRET });
const openAt = (url) => openProject(SOURCE, {}, variablesFor(url));
const withPath = (url, path) => `${url}?options=${encodeURIComponent(`-c search_path=${path}`)}`;
const outcomeOf = (url) =>
  openDatabase({ url }).then(
    ({ close }) => close().then(() => "opened"),
    ({ message }) => message,
  );
const eventually = (read) => expect.poll(read, { timeout: 20_000 });

let primary, caFile;

/** A certificate for the name "localhost", from a private CA. */
async function useTls(folder) {
  const create = (name, more) =>
    execFileSync(
      "openssl",
      `req -x509 -newkey rsa:2048 -nodes -days 1 -keyout ${name}.key -out ${name}.crt ${more}`.split(
        " ",
      ),
      { cwd: folder, stdio: "ignore" },
    );
  create("ca", "-subj /CN=ca");
  create("server", "-subj /CN=localhost -CA ca.crt -CAkey ca.key");
  const key = join(folder, "server.key");
  chmodSync(key, 0o600);
  if (DATABASE_USER) chownSync(key, DATABASE_USER.uid, DATABASE_USER.gid);
  caFile = join(folder, "ca.crt");
  return ["-l", "-c", `ssl_key_file=${key}`, "-c", `ssl_cert_file=${join(folder, "server.crt")}`];
}

beforeAll(async () => {
  primary = await startPostgres({ prepare: useTls });
}, 60_000);
afterAll(() => primary.remove());
beforeEach(() => void vi.spyOn(console, "error").mockImplementation(() => {}));

test("a private CA works as in psql, or the error says what to add", async () => {
  const url = await createSchema(primary.url);
  const named = url.replace("127.0.0.1", "localhost");
  expect(await outcomeOf(`${url}&sslmode=require`)).toContain("Add sslrootcert=FILE");
  expect(await outcomeOf(`${url}&sslmode=verify-full&sslrootcert=${caFile}`)).toContain(
    "sslmode=verify-ca",
  );
  for (const each of [
    `${url}&sslmode=require&sslrootcert=${caFile}`,
    `${url}&sslmode=verify-ca&sslrootcert=${caFile}`,
    `${named}&sslmode=verify-full&sslrootcert=${caFile}`,
    ...["no-verify", "prefer", "allow"].map((mode) => `${url}&sslmode=${mode}`),
    `${await createSchema(process.env.TEST_POSTGRES_URL)}&sslmode=prefer`,
  ])
    expect(await outcomeOf(each), each).toBe("opened");
  vi.stubEnv("PGSSLROOTCERT", caFile);
  expect(await outcomeOf(`${url}&sslmode=require`)).toBe("opened");
});

test("a slow database opens with connect_timeout, and the error without it says so", async () => {
  const link = await unreliableLink(await createSchema(primary.url));
  link.delayMs = 2500;
  const [without, given] = await Promise.all(
    [link.url, `${link.url}&connect_timeout=30`].map(outcomeOf),
  );
  expect([without, given]).toEqual([expect.stringContaining("add connect_timeout=30"), "opened"]);
  expect(await outcomeOf("postgres://a:1,b:2/app")).toContain("several hosts");
});

test("each first schema of a search_path is an installation of its own", async () => {
  await query(primary.url, "create database paths");
  const url = primary.url.replace(/postgres$/, "paths");
  const production = await openAt(url);
  expect(await outcomeOf(withPath(url, "staging,public"))).toContain(
    '"staging", which does not exist',
  );
  await query(url, "create schema staging");
  const staging = await openAt(withPath(url, "staging,public"));
  await succeeds(staging.admin.set("global", "n", 1));
  expect((await production.admin.read("global", "n")).value).toBe(0);

  await query(url, "create schema dialboard");
  expect(await outcomeOf(url)).toContain(`Dialboard's tables are in "public"`);
});

test("connections that a failover leaves on a standby are dropped, and health tells of them", async () => {
  const url = await createSchema(primary.url);
  const env = variablesFor(url);
  const project = await openProject(SOURCE, {}, env);
  const standby = await startPostgres({ standbyOf: primary.url });
  onTestFinished(standby.remove);
  const link = await unreliableLink(url);
  const portOf = (server) => Number(new URL(server.url).port);
  link.target.port = portOf(standby);
  env.DIALBOARD_DATABASE_URL = link.url;
  // New definitions can't be recorded there, but it still reads.
  writeProject(
    { "lib/definitions/more.ts": definitions('site.entry("m", { schema: {}, default: 0 });') },
    project.root,
  );
  const behind = project.client(project.admin.sentHeaders, await project.openAnother());
  const statuses = async (value) => [
    (await behind.set("global", "n", value)).status,
    (await behind.get("/api/health")).status,
  ];
  expect(await statuses(1)).toEqual([503, 503]);
  expect((await behind.read("global", "n")).value).toBe(0);

  link.target.port = portOf(primary);
  expect(await statuses(2)).toEqual([200, 200]);
  expect((await behind.read("global", "n")).value).toBe(2);
});

test.skipIf(!PGBOUNCER)(
  "it works behind PgBouncer, and refuses a search_path that PgBouncer drops",
  async () => {
    await query(primary.url, "create database pooled");
    const url = new URL(primary.url);
    const port = await freePort();
    const folder = temporaryProject({
      users: `"dialboard" "${url.password}"`,
      "pgbouncer.ini": `[databases]\n* = host=127.0.0.1 port=${url.port}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = ${port}
unix_socket_dir =\nauth_type = plain\nauth_file = users\npool_mode = transaction\ndefault_pool_size = 3\nignore_startup_parameters = options\n`,
    });
    chmodSync(folder, 0o755);
    const pooler = spawn(PGBOUNCER, ["pgbouncer.ini"], {
      ...DATABASE_USER,
      cwd: folder,
      stdio: "ignore",
    });
    onTestFinished(() => void pooler.kill("SIGKILL"));
    Object.assign(url, { port, pathname: "/pooled" });
    await eventually(() => outcomeOf(url.href)).toBe("opened");

    const project = await openAt(url.href);
    const other = project.client(project.admin.sentHeaders, await project.openAnother());
    await Promise.all(
      [1, 2, 3, 4, 5].map((value) => succeeds(project.admin.set("global", "n", value))),
    );
    expect((await other.read("global", "n")).version).toBe(5);
    expect((await other.get("/export")).body.registries.global.shared).toHaveProperty("n");
    await query(primary.url.replace(/postgres$/, "pooled"), "create schema staging");
    expect(await outcomeOf(withPath(url.href, "staging"))).toContain("has no effect");
  },
);
