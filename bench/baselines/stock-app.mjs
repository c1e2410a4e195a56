import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/checkout.mjs";
import { scratchFolder } from "../stage.mjs";
import { buildNextApp, NEXT_FILES } from "./next-app.mjs";

/** Builds and starts a bare Next application: one stock rjsf field at /, and 300 at /many. */
export async function startStockApp() {
  const folder = scratchFolder(NEXT_FILES);
  cpSync(join(ROOT, "bench/baselines/stock-app"), folder, { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
  return (await buildNextApp(folder))();
}
