import { execFile } from "node:child_process";
import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { ROOT } from "../../scripts/checkout.mjs";
import { scratchFolder, startBaseline } from "../stage.mjs";

const CONFIG = { typescript: { ignoreBuildErrors: true }, experimental: { agentUpgrade: false } };

/** Builds and starts a bare Next application: one stock rjsf field at /, and 300 at /many. */
export async function startStockApp() {
  const folder = scratchFolder({
    "next.config.mjs": `export default ${JSON.stringify(CONFIG)}`,
    "package.json": "{}",
  });
  cpSync(join(ROOT, "bench/baselines/stock-app"), folder, { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
  const [next, env] = [
    join(ROOT, "node_modules/next/dist/bin/next"),
    { NEXT_TELEMETRY_DISABLED: "1" },
  ];
  await promisify(execFile)(process.execPath, [next, "build", "--webpack"], {
    cwd: folder,
    env: { ...process.env, ...env, NODE_ENV: "production" },
  });
  return startBaseline([next, "start", folder, "--hostname", "127.0.0.1"], env);
}
