// Applications that install the packed file, as a user's would.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { test as base, expect } from "@playwright/test";
import { globSync } from "tinyglobby";
import { ROOT } from "../../scripts/checkout.mjs";
import { doOnce } from "../../scripts/do-once.mjs";
import { writeProject } from "../../scripts/launch.mjs";
import { audit } from "./audit.ts";
import { save } from "./board.ts";
import { clientOf } from "./deployment.ts";
import { watchFaults } from "./mounted.ts";

const SQLITE_BINARY = "build/Release/better_sqlite3.node";
const manifestOf = (folder) => JSON.parse(readFileSync(join(ROOT, folder, "package.json"), "utf8"));

const ENV = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) =>
        !/^(DIALBOARD_|PROJECT_ROOT|BASE_DIR|FORCE_COLOR|NODE_ENV|npm_config_(local_)?prefix)/.test(
          name,
        ),
    ),
  ),
  NEXT_TELEMETRY_DISABLED: "1",
  NUXT_TELEMETRY_DISABLED: "1",
  DO_NOT_TRACK: "1",
  NO_COLOR: "1",
};

/** The files that sections of a page show, each named by the comment on its first line. */
export function manualFiles(page, ...headings) {
  const sections = readFileSync(join(ROOT, "docs", page), "utf8").split("\n## ");
  const text = sections.filter((each) => headings.includes(each.split("\n")[0])).join("");
  const blocks = [...text.matchAll(/```tsx?\n\/\/ (\S+)\n(.*?)```/gs)];
  expect(blocks.length).toBeGreaterThan(0);
  return Object.fromEntries(blocks.map(([, file, code]) => [file, code]));
}

export const guideFiles = (...headings) => manualFiles("guide.md", ...headings);

export function exampleFiles(name) {
  const cwd = join(ROOT, "examples", name);
  const ignore = ["{node_modules,.next,.dialboard,dist}", "next-env.d.ts", "package-lock.json"];
  const paths = globSync("**", { cwd, dot: true, ignore });
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(cwd, path), "utf8")]));
}

/** The example as it was before Dialboard came: without what `init` and the guide give. */
export function withoutDialboard(example, guide) {
  const isAdded = (path) => path in guide || /dialboard|definitions|admin|gitignore/.test(path);
  return Object.fromEntries(Object.entries(example).filter(([path]) => !isAdded(path)));
}

/** Packs once for all workers. */
async function packedFile(folder) {
  const file = join(folder, `dialboard-${manifestOf(".").version}.tgz`);
  mkdirSync(folder, { recursive: true });
  const pack = () =>
    promisify(execFile)("npm", ["pack", "--silent", "--pack-destination", folder], {
      cwd: ROOT,
      env: ENV,
    });
  await doOnce(
    join(folder, "lock"),
    () => existsSync(join(folder, "done")),
    async () => {
      await pack();
      writeProject({ done: "" }, folder);
    },
  );
  return file;
}

const THIS_NODE = { PATH: process.env.PATH, sqlite: join(ROOT, "node_modules/better-sqlite3") };

function hostIn(root, packed, started, node = THIS_NODE) {
  const baseEnv = { ...ENV, PATH: node.PATH };
  const host = {
    root,
    packed,
    path: (...parts) => join(root, ...parts),
    read: (path) => readFileSync(join(root, path), "utf8"),
    write: (files) => writeProject(files, root),
    edit(path, before, after) {
      expect(host.read(path)).toMatch(before);
      host.write({ [path]: host.read(path).replace(before, after) });
    },
    /** Another folder, with the same clean-up. */
    at: (folder) =>
      hostIn(folder.startsWith("/") ? folder : join(root, folder), packed, started, node),

    /** Rejects with all output if the program fails. */
    async run(line, env = {}) {
      const [program, ...args] = Array.isArray(line) ? line : line.split(" ");
      const options = { cwd: root, env: { ...baseEnv, ...env }, maxBuffer: 2 ** 26 };
      const { stdout, stderr } = await promisify(execFile)(program, args, options).catch(
        (error) => {
          throw new Error(`${error.message}\n${error.stdout}`);
        },
      );
      return Object.assign(stdout, { stderr });
    },

    start(line, env = {}) {
      const [program, ...args] = line.split(" ");
      const child = spawn(program, args, {
        cwd: root,
        env: { ...baseEnv, ...env },
        detached: true,
      });
      let output = "";
      for (const stream of [child.stdout, child.stderr])
        stream.on("data", (text) => {
          output += text;
        });
      const closed = once(child, "close");
      async function stop() {
        try {
          // The whole group that this started, since Next starts processes of its own.
          process.kill(-child.pid, "SIGKILL");
        } catch {
          // It has already ended.
        }
        await closed;
      }
      let exit;
      closed.then(([code, signal]) => {
        exit = code ?? signal;
      });
      const running = { pid: child.pid, output: () => output, exit: () => exit, stop, line };
      started.push(running);
      return running;
    },

    /** Points package.json at the packed file, and at the checkout's version of SQLite. */
    addDialboard(change = (manifest) => manifest) {
      const manifest = JSON.parse(host.read("package.json"));
      const dependencies = { ...manifest.dependencies, dialboard: `file:${packed}` };
      const overrides = { "better-sqlite3": manifestOf("node_modules/better-sqlite3").version };
      host.write({
        "package.json": JSON.stringify(change({ ...manifest, dependencies, overrides })),
      });
    },
    /** Compiling SQLite again would take minutes, so the checkout's binary stands in for that step. */
    addSqliteBinary() {
      const dialboard = realpathSync(host.path("node_modules/dialboard"));
      const sqlite = realpathSync(join(dirname(dialboard), "better-sqlite3"));
      cpSync(join(node.sqlite, SQLITE_BINARY), join(sqlite, SQLITE_BINARY));
    },
    async install(change = undefined) {
      host.addDialboard(change);
      await host.run("npm install --ignore-scripts --prefer-offline --no-audit --no-fund");
      host.addSqliteBinary();
    },
  };
  return host;
}

export const test = base.extend({
  /**
   * Makes a project of these files. Its folder and its processes end with the test.
   * `node` is another version of Node for it, as `installNodeWithSqlite` gives it.
   */
  createHost: async ({ browserName: _ }, use, info) => {
    info.setTimeout(900_000);
    const [started, roots] = [[], []];
    const packed = await packedFile(join(info.project.outputDir, "packed"));
    await use((files, node = undefined) => {
      roots.push(realpathSync(writeProject(files)));
      return hostIn(roots.at(-1), packed, started, node);
    });
    for (const { stop, output, line } of started) {
      await stop();
      if (info.status !== "passed") console.log(`${line}:\n${output().slice(-3000)}`);
    }
    for (const root of roots) rmSync(root, { recursive: true, force: true, maxRetries: 5 });
  },
});

export const eventually = (read) => expect.poll(read, { timeout: 60_000 });

/** The example applications' visitors, once the server at this port answers. */
export async function visitorsOf(port) {
  const origin = `http://127.0.0.1:${port}`;
  const as = (headers) =>
    clientOf(`${origin}/admin/settings`, {
      origin,
      "content-type": "application/json",
      ...headers,
    });
  const stranger = as({});
  await eventually(() => stranger.get("/api/health").then(({ body }) => body, String)).toEqual({
    status: "ok",
  });
  return {
    ...{ origin, as, stranger, ada: as({ cookie: "user=1" }), ben: as({ cookie: "user=2" }) },
    page: async (path = "/") => (await fetch(origin + path)).text(),
  };
}

/** What every host must do: the host's sign-in decides, and the host reads what was saved. */
export async function expectSettingsWork({ ada, ben, stranger, as, page }, title, file) {
  const change = { key: "general.title", value: title };
  const foreign = as({ cookie: "user=1", origin: "http://localhost:1" });
  const refused = await Promise.all([stranger, ben, foreign].map((each) => each.change(change)));
  expect(refused.map(({ body }) => body.code)).toEqual([
    "unauthenticated",
    "forbidden",
    "bad_origin",
  ]);
  expect(await page()).not.toContain(title);

  const { changes } = await ada.listen();
  expect((await ada.change(change)).status).toBe(200);
  expect(await page()).toContain(title);
  await eventually(() => changes).toMatchObject([{ key: "general.title" }]);
  expect((await ada.history()).at(-1)).toMatchObject({ author: { name: "Ada" } });

  const own = { changes: [{ key: "page_size", value: 50 }] };
  expect((await ben.send("PATCH", "/registries/user/values?owner=2", own)).status).toBe(200);
  const { entries } = (await ada.get("/registries/global")).body;
  expect(entries.find(({ key }) => key === change.key).file).toBe(file);
}

/** With the host's sign-in alone, an operator changes a setting, and a member a preference. */
export async function expectPagesWork(page, { origin, ben, page: read }) {
  const faults = watchFaults(page);
  const stranger = await fetch(`${origin}/admin/settings/history`, { redirect: "manual" });
  expect([stranger.status, stranger.headers.get("location")]).toEqual([307, "/login"]);

  await page.goto(`${origin}/login?user=1`);
  await page.goto(`${origin}/admin/settings`);
  await page.getByRole("main").getByRole("link", { name: "Site settings" }).click();
  await page.getByLabel("Site title").fill("From the page");
  await save(page);
  expect(await read()).toContain("From the page");

  await page.goto(`${origin}/login?user=2`);
  await page.goto(`${origin}/profile`);
  await page.getByLabel("Page size").fill("60");
  await audit(page, "the profile page");
  await save(page);
  expect((await ben.get("/registries/user/values/page_size?owner=2")).body.value).toBe(60);
  expect(faults).toEqual([]);
}
