// Installs and builds whatever is missing or stale. It runs before anything is installed, so it
// uses only Node's own modules, and it keeps standard output free for the command's own result.

import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { doOnce } from "./do-once.mjs";
import { LIB_FOR_PAGES } from "./layout.mjs";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));

const LOCK = join(ROOT, ".build-lock");

// Definition files are loaded when the server starts, so changing one needs no build.
const NOT_BUILT = /^lib[\\/]definitions[\\/]|\.test(-d)?\.ts$/;

/**
 * Runs a program in the checkout, and returns whether it succeeded.
 * @param {string} program
 * @param {string[]} args
 * @param {{ cwd?: string, stdout?: 1 | 2, env?: Record<string, string | undefined> }} [options]
 */
export async function run(program, args, { cwd = ROOT, stdout = 2, env } = {}) {
  const child = spawn(program, args, {
    cwd,
    stdio: ["ignore", stdout, 2],
    env: { ...process.env, NEXT_TELEMETRY_DISABLED: "1", ...env },
    shell: program === "npm" && process.platform === "win32",
  });
  const [status] = await once(child, "close").catch(() => [1]);
  return status === 0;
}

/** @param {string[]} paths Files and folders, relative to the checkout. */
function fingerprint(paths) {
  const hash = createHash("sha256");
  const files = paths.flatMap((path) =>
    statSync(join(ROOT, path)).isFile()
      ? [path]
      : readdirSync(join(ROOT, path), { recursive: true }).map((name) => join(path, String(name))),
  );
  for (const file of files.sort()) {
    if (NOT_BUILT.test(file) || !statSync(join(ROOT, file)).isFile()) continue;
    hash.update(`${file}\0`).update(readFileSync(join(ROOT, file)));
  }
  return hash.digest("hex");
}

/**
 * @param {{ doing: string, output: string, wanted: string, make: () => Promise<boolean> }} step
 */
async function ensure({ doing, output, wanted, make }) {
  const stamp = join(ROOT, output, ".dialboard-stamp");
  const isDone = () => existsSync(stamp) && readFileSync(stamp, "utf8") === wanted;
  await doOnce(LOCK, isDone, async () => {
    console.error(`${doing}…`);
    rmSync(stamp, { force: true });
    if (!(await make())) {
      console.error(`dialboard: ${doing} failed. The cause is above.`);
      process.exit(1);
    }
    writeFileSync(stamp, wanted);
  });
}

/** Whether npm's own record of node_modules has what the lock file asks for. */
function isInstalled() {
  const record = join(ROOT, "node_modules/.package-lock.json");
  if (!existsSync(record)) return false;
  const installed = JSON.parse(readFileSync(record, "utf8")).packages;
  const locked = JSON.parse(readFileSync(join(ROOT, "package-lock.json"), "utf8")).packages;
  return Object.entries(locked).every(
    ([path, { version, optional }]) => !path || optional || installed[path]?.version === version,
  );
}

export function ensureInstalled() {
  return doOnce(LOCK, isInstalled, async () => {
    console.error(
      "Installing dependencies, which takes a few minutes if SQLite has to be compiled…",
    );
    if (!(await run("npm", ["ci", "--include=dev", "--no-audit", "--no-fund"]))) process.exit(1);
  });
}

export async function prepareLibrary() {
  await ensureInstalled();
  await ensure({
    doing: "Compiling the server",
    output: "dist",
    wanted: fingerprint([
      "lib",
      "components",
      "public",
      "scripts",
      "package-lock.json",
      "tsconfig.json",
      "tsconfig.build.json",
    ]),
    async make() {
      rmSync(join(ROOT, "dist"), { recursive: true, force: true });
      const passed = await Promise.all([
        run(process.execPath, ["scripts/bundle.mjs"]),
        run(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json"]),
      ]);
      return passed.every(Boolean);
    },
  });
}

export function preparePages() {
  return ensure({
    doing: "Building the pages",
    output: ".next",
    wanted: fingerprint([
      "app",
      "components",
      ...LIB_FOR_PAGES.map((folder) => `lib/${folder}`),
      "instrumentation.ts",
      "proxy.ts",
      "next.config.mjs",
      "postcss.config.mjs",
      "package-lock.json",
    ]),

    make: () =>
      run(process.execPath, ["node_modules/next/dist/bin/next", "build"], {
        env: { NODE_ENV: "production" },
      }),
  });
}
