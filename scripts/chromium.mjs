import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { run } from "./checkout.mjs";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];

/** The browser that `CHROMIUM_PATH` names, else one on PATH, else Playwright's own. */
export async function findChromium() {
  const given = process.env.CHROMIUM_PATH;
  if (given && !existsSync(given)) throw new Error(`CHROMIUM_PATH names no file: ${given}`);
  const { chromium } = await import("@playwright/test");
  const folders = (process.env.PATH ?? "").split(delimiter);
  const onPath = NAMES.flatMap((name) => folders.map((folder) => join(folder, name)));
  return given || [...onPath, chromium.executablePath()].find((path) => existsSync(path));
}

/** Finds Chromium, and installs it if there is none. */
export async function ensureChromium() {
  const found = await findChromium();
  if (found) return found;

  console.error("Installing Chromium…");
  const playwright = ["node_modules/@playwright/test/cli.js", "install", "chromium", "--no-shell"];
  if (!(await run(process.execPath, playwright)) && process.getuid?.() === 0) {
    const env = { DEBIAN_FRONTEND: "noninteractive" };
    await run("apt-get", ["update"], { env });
    await run("apt-get", ["install", "--yes", "chromium"], { env });
  }
  const installed = await findChromium();
  if (installed) return installed;
  throw new Error("Chromium could not be installed. Install it, or set CHROMIUM_PATH.");
}
