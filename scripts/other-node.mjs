// Installs other versions of Node from npm, and keeps them in node_modules/.cache.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { ROOT, run } from "./checkout.mjs";

/**
 * @param {string} folder
 * @param {string[]} args
 * @param {Record<string, string>} [env]
 */
async function npm(folder, args, env) {
  if (await run("npm", [...args, "--prefix", folder, "--no-audit", "--no-fund"], { env })) return;
  throw new Error(`npm ${args.join(" ")} failed in ${folder}`);
}

/**
 * Returns the folder of the installation, and its `node` program.
 * @param {string} version
 */
export async function installNode(version) {
  const folder = join(ROOT, `node_modules/.cache/node-${version}`);
  const name = `node-${process.platform}-${process.arch}`.replace("darwin-arm", "bin-darwin-arm");
  const node = join(folder, "node_modules", name, "bin/node");
  if (!existsSync(node)) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, "package.json"), "{}");
    await npm(folder, ["install", `${name}@${version}`]);
  }
  return { folder, node, PATH: dirname(node) + delimiter + process.env.PATH };
}

/**
 * The same, with a better-sqlite3 for that version. Compiling it takes minutes.
 * @param {string} version
 */
export async function installNodeWithSqlite(version) {
  const installed = await installNode(version);
  const { folder, node, PATH } = installed;
  const manifest = readFileSync(join(ROOT, "node_modules/better-sqlite3/package.json"), "utf8");
  const sqlite = join(folder, "node_modules/better-sqlite3");
  if (!existsSync(join(sqlite, "build/Release/better_sqlite3.node"))) {
    await npm(folder, [
      "install",
      "--ignore-scripts",
      `better-sqlite3@${JSON.parse(manifest).version}`,
    ]);
    // The package has Node's headers, so the compiler needs no download.
    await npm(folder, ["rebuild", "better-sqlite3"], {
      PATH,
      npm_config_nodedir: dirname(dirname(node)),
    });
  }
  return { ...installed, sqlite };
}
