import { prepareLibrary, preparePages, run } from "./checkout.mjs";
import { ensureChromium } from "./chromium.mjs";

/**
 * @param {string} script
 * @param {string[]} args
 * @param {Record<string, string>} [env]
 */
async function check(script, args, env) {
  const passed = await run(process.execPath, [`node_modules/${script}`, ...args], {
    stdout: 1,
    env,
  });
  if (!passed) process.exit(1);
}

await prepareLibrary();
await check("@biomejs/biome/bin/biome", ["ci", "--error-on-warnings"]);
// The build writes the types of Next's routes, which the type checker reads.
await preparePages();
await check("typescript/bin/tsc", []);
await check("vitest/vitest.mjs", ["run"]);
await check("@playwright/test/cli.js", ["test"], { CHROMIUM_PATH: await ensureChromium() });
