import { execFile } from "node:child_process";
import { chmodSync, existsSync, mkdtempSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { promisify } from "node:util";
import { run } from "./checkout.mjs";

const exec = promisify(execFile);
const DEBIAN = "/usr/lib/postgresql";
const IS_ROOT = process.getuid?.() === 0;

/** PostgreSQL refuses to run as root, so root runs it as "nobody". */
export const DATABASE_USER = IS_ROOT ? { uid: 65534, gid: 65534 } : undefined;

/** @param {string} folder */
async function hasServer(folder) {
  if (!existsSync(join(folder, "initdb"))) return false;
  const found = await exec(join(folder, "postgres"), ["--version"], { ...DATABASE_USER }).catch(
    () => {},
  );
  return Number(/\d+/.exec(found?.stdout ?? "")) >= 15;
}

async function findInstalled() {
  const onPath = (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, "postgres"))
    .filter((file) => existsSync(file))
    .map((file) => dirname(realpathSync(file)));
  const packaged = existsSync(DEBIAN) ? readdirSync(DEBIAN).map((v) => join(DEBIAN, v, "bin")) : [];
  for (const folder of [...onPath, ...packaged]) if (await hasServer(folder)) return folder;
}

/** For this run only, and outside the checkout, where "nobody" may not be allowed to look. */
async function installFromCondaForge() {
  const folder = mkdtempSync(join(tmpdir(), "dialboard-postgres-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  chmodSync(folder, 0o755);
  const flags = ["--yes", "--quiet", "--override-channels", "--channel", "conda-forge"];
  await run("micromamba", ["create", ...flags, "--prefix", join(folder, "env"), "postgresql>=15"]);
  const bin = join(folder, "env/bin");
  return (await hasServer(bin)) ? bin : undefined;
}

async function installFromDebian() {
  if (!IS_ROOT) return undefined;
  const env = { DEBIAN_FRONTEND: "noninteractive" };
  await run("apt-get", ["update"], { env });
  await run("apt-get", ["install", "--yes", "postgresql"], { env });
  return findInstalled();
}

/** The folder of PostgreSQL's programs: `POSTGRES_BIN`, else this machine's, else a new one. */
export async function ensurePostgres() {
  const given = process.env.POSTGRES_BIN;
  if (given && given !== "install") {
    if (await hasServer(given)) return given;
    throw new Error(`POSTGRES_BIN must be the folder of PostgreSQL 15 or later: ${given}`);
  }
  const found = given ? undefined : await findInstalled();
  if (found) return found;

  console.error("Installing PostgreSQL…");
  const installed = (await installFromCondaForge()) ?? (await installFromDebian());
  if (installed) return installed;
  throw new Error("PostgreSQL could not be installed. Install it, or set POSTGRES_BIN.");
}
