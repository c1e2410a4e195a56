#!/usr/bin/env node
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

const packageUrl = new URL("..", import.meta.url);

// A checkout installs and builds itself. A packed copy arrives built, without these scripts.
const checkout = existsSync(new URL("scripts/checkout.mjs", packageUrl))
  ? await import("../scripts/checkout.mjs")
  : undefined;
await checkout?.prepareLibrary();

/** Next's development server asks the package registry for its latest version, with no off switch. */
function skipVersionCheck() {
  const { fetch } = globalThis;
  globalThis.fetch = async (input, init) =>
    String(input).endsWith("/package/next/dist-tags") ? Response.error() : fetch(input, init);
}

/** @type {import("../lib/cli/commands/start.ts").StartNext} */
async function startNext({ dev, server, host, port }) {
  if (dev) skipVersionCheck();
  else await checkout?.preparePages();
  Object.assign(process.env, {
    NODE_ENV: dev ? "development" : "production",
    NEXT_TELEMETRY_DISABLED: "1",
  });
  const { default: next } = await import("next");
  const dir = fileURLToPath(packageUrl);
  const app = next({ dev, dir, hostname: host, port, httpServer: server });
  await app.prepare();
  return { handle: app.getRequestHandler(), assetFolder: dev ? undefined : `${dir}.next/static` };
}

/** @type {typeof import("../lib/cli/main.ts")} */
const { main } = await import(new URL("dist/node/cli.js", packageUrl).href);
// Only a checkout has Next and the app's sources. A packed copy serves the prebuilt pages.
const usesNext = checkout !== undefined && process.env.DIALBOARD_PAGES !== "prebuilt";
await main(process.argv, usesNext ? startNext : undefined);
