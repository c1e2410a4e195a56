// `npm test` runs everything. `npm run test:quick` needs no build, browser or PostgreSQL, and with
// file names it runs only those tests.
import { ensureInstalled, prepareLibrary, preparePages, run } from "./checkout.mjs";
import { ensureChromium } from "./chromium.mjs";
import { preparePreviousRelease } from "./previous-release.mjs";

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

const lint = () => check("@biomejs/biome/bin/biome", ["ci", "--error-on-warnings"]);
const checkTypes = () => check("typescript/bin/tsc", []);

const [mode, ...filters] = process.argv.slice(2);
await ensureInstalled();

if (mode === "--quick") {
  if (filters.length === 0) {
    await lint();
    await checkTypes();
  }
  await check("vitest/vitest.mjs", ["run", "--project", "quick", ...filters]);
} else {
  await lint();
  await prepareLibrary();
  // The build writes the types of Next's routes, which the type checker reads.
  await preparePages();
  await checkTypes();
  await preparePreviousRelease();
  await check("vitest/vitest.mjs", ["run"]);
  await check("@playwright/test/cli.js", ["test", "--project=main"], {
    CHROMIUM_PATH: await ensureChromium(),
  });
}
