// A warm `settings.get`, beside an awaited `Map.get`.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { figure, medians, ratio, table } from "../report.mjs";
import { createProject, DATABASES } from "../stage.mjs";

const READS = fileURLToPath(new URL("../warm-reads.mjs", import.meta.url));

export default async function measure() {
  const row = table("Warm `get`", "Awaited `Map.get`", "Dialboard", "Ratio");
  for (const database of DATABASES) {
    const env = {
      NODE_ENV: /** @type {const} */ ("production"),
      ...(await createProject({ database })).env,
    };
    const timeOf = (/** @type {string} */ store) => async () =>
      Number(execFileSync(process.execPath, [READS, store], { env }));
    const [theirs, ours] = await medians(3, timeOf("map"), timeOf("settings"));
    row(database, `${figure(theirs)} ns`, `${figure(ours)} ns`, ratio(ours, theirs, { most: 5 }));
  }
}
