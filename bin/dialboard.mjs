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

/** @type {import("../lib/cli/commands/start.ts").CreatePages} */
async function createPages({ dev: wantsDev, server, host, port }) {
  // A packed copy has no sources, so there `--dev` reloads only the definitions.
  const dev = wantsDev && checkout !== undefined;
  if (dev) skipVersionCheck();
  else await checkout?.preparePages();
  Object.assign(process.env, {
    NODE_ENV: dev ? "development" : "production",
    NEXT_TELEMETRY_DISABLED: "1",
  });
  const { default: next } = await import("next");
  const dir = fileURLToPath(packageUrl);
  const app = next({ dev, dir, hostname: host, port, httpServer: server, webpack: true });
  await app.prepare();
  return { handle: app.getRequestHandler(), assetFolder: dev ? undefined : `${dir}.next/static` };
}

/** @type {typeof import("../lib/cli/main.ts")} */
const { main } = await import(new URL("dist/node/cli.js", packageUrl).href);
await main(process.argv, createPages);
