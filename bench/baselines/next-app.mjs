import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { ROOT } from "../../scripts/checkout.mjs";
import { startBaseline } from "../stage.mjs";

const NEXT = join(ROOT, "node_modules/next/dist/bin/next");
const QUIET = { NEXT_TELEMETRY_DISABLED: "1" };
const CONFIG = { typescript: { ignoreBuildErrors: true }, experimental: { agentUpgrade: false } };

export const NEXT_FILES = {
  "next.config.mjs": `export default ${JSON.stringify(CONFIG)}`,
  "package.json": "{}",
};

/**
 * Builds with webpack, which follows links out of the folder. The result starts a server.
 * @param {string} folder
 */
export async function buildNextApp(folder) {
  await promisify(execFile)(process.execPath, [NEXT, "build", "--webpack"], {
    cwd: folder,
    env: { ...process.env, ...QUIET, NODE_ENV: "production" },
  });
  return (env = {}, path = "/") =>
    startBaseline([NEXT, "start", folder, "--hostname", "127.0.0.1"], { ...QUIET, ...env }, path);
}
