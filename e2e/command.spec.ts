import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { test as base, expect } from "@playwright/test";
import { runCommand, startServer, writeProject } from "../scripts/launch.mjs";
import { freePort } from "../scripts/postgres.mjs";
import { SECRET } from "../test/databases.ts";

const definition = (name, value) => ({
  [`lib/definitions/${name}.ts`]: `import { globalSettings } from "dialboard";
    globalSettings.entry("${name}", { schema: { type: "integer" }, default: ${value} });`,
});

const test = base.extend({
  project: async ({ browserName: _ }, use) => {
    const root = writeProject({ ...definition("first", 1), "a-file": "" });
    const env = { PROJECT_ROOT: root };
    const servers = [];
    const run = (line, input = "") => runCommand(line.split(" "), env, input);
    async function start(args = []) {
      const server = await startServer(env, args);
      servers.push(server);
      const { stdout } = await run("token create --name test --role operator");
      const headers = { authorization: `Bearer ${stdout.trim()}` };
      const call = (path, init = {}) =>
        fetch(server.url + path, { headers, redirect: "manual", ...init });
      const values = async () => {
        const { values } = await (await call("/api/v1/registries/global/values")).json();
        return Object.fromEntries(Object.entries(values).map(([key, { value }]) => [key, value]));
      };
      return { ...server, call, values };
    }
    await use({ root, env, run, start });
    await Promise.all(servers.map((server) => server.stop()));
    rmSync(root, { recursive: true });
  },
});

test("a file added after the build is found at the next start", async ({ project }) => {
  const first = await project.start();
  expect(first.url).toMatch(/^http:\/\/127\.0\.0\.1:/);
  expect((await fetch(`${first.url}/api/health`)).status).toBe(200);
  expect(await first.values()).toEqual({ first: 1 });
  expect(await first.stop()).toBe(0);
  writeProject(definition("second", 2), project.root);
  const second = await project.start();
  expect(await second.values()).toEqual({ first: 1, second: 2 });
  expect(second.output.stderr).toBe("");
});

test("--dev picks up changed, added and removed files", async ({ project }) => {
  test.slow();
  const server = await project.start(["--dev"]);
  expect(await server.values()).toEqual({ first: 1 });
  writeProject({ ...definition("first", 5), ...definition("second", 2) }, project.root);
  await expect.poll(server.values).toEqual({ first: 5, second: 2 });
  rmSync(join(project.root, "lib/definitions/first.ts"));
  await expect.poll(server.values).toEqual({ second: 2 });

  const importing = definition("second", '(await import("../../size.json")).default[0]');
  for (const size of [3, 4]) {
    writeProject({ "size.json": `[${size}]`, ...(size === 3 && importing) }, project.root);
    await expect.poll(server.values).toEqual({ second: size });
  }
});

test("a write works with and without a trailing slash, and is seen by another process", async ({
  project,
}) => {
  const [a, b] = await Promise.all([project.start(), project.start()]);
  for (const [value, slash] of ["", "/"].entries()) {
    const body = JSON.stringify({ changes: [{ key: "first", value }] });
    expect(
      (await a.call(`/api/v1/registries/global/values${slash}`, { method: "PATCH", body })).status,
    ).toBe(200);
    expect(await b.values()).toEqual({ first: value });
    const signIn = await a.call(`/api/auth/sign-in/email${slash}`, { method: "POST", body: "{}" });
    expect((await signIn.json()).code).toBe("invalid");
  }
});

test("user add and token create make an account and a token that acts as it", async ({
  project,
}) => {
  const add = "user add --email mo@example.com --role member --password-stdin";
  expect(await project.run(add, "short")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(
      /^Creating a new database in .*\ndialboard: password: Must be at least 8 characters\n$/,
    ),
  });
  expect((await project.run(add, " spaced password \r\n")).status).toBe(0);
  expect((await project.run(add, "another password")).stderr).toContain("already an account");
  expect(
    await project.run("token create --name t --role member --user no@example.com"),
  ).toMatchObject({ status: 1, stdout: "" });

  const { stdout } = await project.run(
    "token create --name t --role member --user mo@example.com --expires-in 1",
  );
  expect(stdout).toMatch(/^dlb_[\w-]+\n$/);
  const { call } = await project.start();
  const me = await call("/api/v1/me", { headers: { authorization: `Bearer ${stdout.trim()}` } });
  expect(await me.json()).toMatchObject({ role: "member", email: "mo@example.com" });
  const body = JSON.stringify({ email: "mo@example.com", password: " spaced password " });
  expect((await call("/api/auth/sign-in/email", { method: "POST", body })).status).toBe(200);
});

test("user add and token create refuse grants and registries that don't exist", async ({
  project,
}) => {
  const noisy = 'console.log("Loading"); setInterval(() => {}, 1000);';
  writeProject({ "lib/definitions/noisy.ts": noisy }, project.root);
  const grants = '--grants [{"registry":"user","group":"acme","may":"read"}]';
  const add = `user add --email mo@example.com --role member --password-stdin ${grants}`;
  const create = "token create --name t --role member";
  const refused = (words) => ({ status: 1, stdout: "", stderr: expect.stringContaining(words) });
  const noGroup = refused('grants[0].group: There is no group "acme"');

  expect(await project.run(add, "a long password")).toMatchObject(noGroup);
  expect(await project.run(`${create} ${grants}`)).toMatchObject(noGroup);
  expect(await project.run(`${create} --registry global,site`)).toMatchObject(
    refused('There is no registry "site"'),
  );

  expect((await project.run("group set user acme")).status).toBe(0);
  expect((await project.run(add, "a long password")).stdout).toMatch(/^Added mo@example.com/);
  const limited = await project.run(`${create} ${grants} --registry user`);
  expect(limited.stdout).toMatch(/^dlb_[\w-]+\n$/);
  // With nothing to check, the project's files don't run.
  expect(await project.run(create)).toMatchObject({ status: 0, stderr: "" });
});

test("a mistake in the environment gets one clear line", async ({ project }) => {
  const busy = new URL((await project.start()).url).port;
  for (const [variables, words] of [
    [{ PORT: busy }, `Port ${busy} is already in use`],
    [{ PORT: "http" }, "PORT must be a number"],
    [{ DIALBOARD_HOST: "http://x" }, "DIALBOARD_HOST must be"],
    [{ DIALBOARD_URL: "example.com" }, "DIALBOARD_URL must be"],
    [{ DIALBOARD_SECRET: "short" }, "DIALBOARD_SECRET must be"],
    [{ DIALBOARD_DATABASE_URL: "mysql://x" }, "DIALBOARD_DATABASE_URL"],
    [{ DIALBOARD_DATABASE_URL: "postgres://127.0.0.1/db" }, "needs DIALBOARD_SECRET"],
    [
      {
        DIALBOARD_DATABASE_URL: `postgres://me:hunter2@127.0.0.1:${await freePort()}/db`,
        DIALBOARD_SECRET: SECRET,
      },
      "Can't open the database postgres://127.0.0.1:",
    ],
    [{ DIALBOARD_DATABASE_URL: "postgres://me:a/b#c@127.0.0.1/db" }, "percent-encode"],
    [{ DIALBOARD_DATA_DIR: "a-file/data" }, "Can't write to the data folder"],
    [{ PROJECT_ROOT: join(project.root, "gone") }, "PROJECT_ROOT must name a folder"],
  ]) {
    const { status, stderr } = await runCommand(["start"], {
      ...project.env,
      PORT: "0",
      ...variables,
    });
    expect([status, stderr.trimEnd().split("\n")]).toEqual([1, [expect.stringContaining(words)]]);
  }
});

test("--root comes before PROJECT_ROOT, which comes before BASE_DIR", async ({ project }) => {
  const create = ["token", "create", "--name", "t", "--role", "viewer"];
  const gone = join(project.root, "gone");
  expect(
    (await runCommand([...create, "--root", project.root], { PROJECT_ROOT: gone })).status,
  ).toBe(0);
  expect((await runCommand(create, { PROJECT_ROOT: project.root, BASE_DIR: gone })).status).toBe(0);
  expect((await runCommand(create, { BASE_DIR: gone })).stderr).toContain("BASE_DIR");
});

test("list and check tell in a terminal what is registered and what is broken", async ({
  project,
}) => {
  expect(await project.run("check")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("No problems."),
  });
  expect(existsSync(join(project.root, ".dialboard"))).toBe(false);
  const { call } = await project.start();
  await call("/api/v1/registries/global/values", {
    method: "PATCH",
    body: '{"changes":[{"key":"first","value":7}]}',
  });
  expect((await project.run("list global first")).stdout).toMatch(
    /default +1\n +shared \(effective\) +7/,
  );

  writeProject(
    {
      "lib/definitions/first.ts":
        'console.log("noise"); setInterval(() => {}, 1000);\nthrow new Error("Bad \\x1b[2J");',
      "lib/definitions/plugin.ts":
        'import { defineRegistry } from "dialboard";\ndefineRegistry("r").register(["a", "b"], () => {});',
    },
    project.root,
  );
  expect((await project.run("list r")).stdout).toContain(
    "a (also b)  function  lib/definitions/plugin.ts:2",
  );
  expect(JSON.parse((await project.run("list r b --json")).stdout).registries).toMatchObject([
    { kind: "code", entries: [{ key: "a", line: 2 }] },
  ]);
  expect(await project.run("list globl")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Did you mean "global"?'),
  });
  expect(await project.run("check")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("lib/definitions/first.ts:2: Bad \\x1b[2J"),
  });
  expect(JSON.parse((await project.run("check --json")).stdout).problems).toMatchObject([
    { kind: "file", line: 2 },
    { kind: "orphan", key: "first" },
  ]);
});

test("get, set and reset work on the database, and a running server sees it", async ({
  project,
}) => {
  const server = await project.start();
  expect((await project.run("set global first 5 --reason Why")).status).toBe(0);
  expect([(await project.run("get global first")).stdout, await server.values()]).toEqual([
    "5\n",
    { first: 5 },
  ]);
  expect(await project.run("set global first five")).toMatchObject({
    status: 1,
    stderr: "dialboard: first: Must be a whole number\n",
  });
  expect((await project.run("set global first {5")).stderr).toContain("not valid JSON");
  await project.run("reset global first");
  expect(JSON.parse((await project.run("get global first --json")).stdout)).toEqual({
    value: 1,
    source: "default",
    version: 2,
  });
  const { changes } = await (await server.call("/api/v1/history?registry=global")).json();
  expect(changes).toMatchObject([{ via: "cli" }, { via: "cli", reason: "Why" }]);
});

test("export, import, backup and purge", async ({ project }) => {
  const at = (name) => join(project.root, name);
  await project.start();
  await project.run("set global first 5");
  await project.run(`export --output ${at("out.YML")}`);
  expect(readFileSync(at("out.YML"), "utf8")).toContain("first: 5");
  mkdirSync(at("copy"));
  expect((await project.run(`backup ${at("copy/dialboard.db")}`)).status).toBe(0);
  expect((await project.run(`backup ${at("copy/dialboard.db")}`)).stderr).toContain(
    "already exists",
  );

  await project.run("set global first 6");
  expect((await project.run(`import ${at("out.YML")} --dry-run`)).stdout).toBe(
    "global: first: 6 -> 5\n1 change would be made.\n",
  );
  expect((await project.run("get global first")).stdout).toBe("6\n");
  expect(
    (await runCommand(["get", "global", "first"], { ...project.env, DIALBOARD_DATA_DIR: "copy" }))
      .stdout,
  ).toBe("5\n");
  expect((await project.run(`import ${at("out.YML")}`)).stdout).toContain("Made 1 change.");
  const wrong = await project.run(
    "import -",
    "format: 1\nregistries: { global: { shared: { first: x, other: 1 } } }",
  );
  expect([wrong.status, wrong.stderr]).toEqual([
    1,
    "dialboard: global: other: There is no such entry\ndialboard: global: first: Must be a whole number\n",
  ]);

  writeProject({ "lib/definitions/first.ts": "" }, project.root);
  expect((await project.run("check")).status).toBe(1);
  expect((await project.run("purge global first")).stdout).toContain("global: first: 5 -> not set");
  expect((await project.run("check")).status).toBe(0);
});

test("rotate-key changes the key under a running server, which keeps reading and writing secrets", async ({
  project,
}) => {
  writeProject(definition("key", "0, secret: true"), project.root);
  const server = await project.start();
  await project.run("set global key -", "12345\n");
  expect(await project.run("get global key")).toMatchObject({ status: 1, stdout: "" });
  const secretFile = join(project.root, ".dialboard/secret");
  const before = readFileSync(secretFile, "utf8");
  expect((await project.run("rotate-key")).stdout).toContain("Encrypted 1 secret");
  expect(readFileSync(secretFile, "utf8")).not.toContain(before.trim());

  const { stdout } = await project.run("token create --name app --role viewer --read-secrets");
  const reply = await server.call("/api/v1/registries/global/values/key", {
    headers: { authorization: `Bearer ${stdout.trim()}` },
  });
  expect((await reply.json()).value).toBe(12345);
  await server.call("/api/v1/registries/global/values", {
    method: "PATCH",
    body: '{"changes":[{"key":"key","value":67890}]}',
  });
  expect((await project.run("check")).status).toBe(0);
  writeProject({ ".dialboard/secret": before }, project.root);
  expect(await project.run("check")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("encrypted with another key"),
  });
  expect(server.output.stdout + server.output.stderr).not.toMatch(/12345|67890/);
});
