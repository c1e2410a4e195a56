import { prepareLibrary } from "./scripts/checkout.mjs";

/** @type {import("next").NextConfig} */
const config = {
  outputFileTracingRoot: import.meta.dirname,

  turbopack: { resolveAlias: { "markdown-to-jsx/react": "./components/forms/lazy-markdown.ts" } },
  // Disables Next's image optimization route.
  images: { unoptimized: true },
  poweredByHeader: false,
  agentRules: false,
  devIndicators: false,
  // Puts the title in the first HTML for everybody, not only for crawlers.
  htmlLimitedBots: /./,
  // API clients differ on the trailing slash, and many drop the body when redirected.
  skipTrailingSlashRedirect: true,
  // `npm test` checks types. A mistake in a definition file must not stop the server's build.
  typescript: { ignoreBuildErrors: true },
  // `agentUpgrade` would make a network request for Next's releases during each build. Pages load
  // on first request, so a server that only serves the API never has them in memory.
  experimental: { authInterrupts: true, agentUpgrade: false, preloadEntriesOnStart: false },
};

// A plain `next build` or `next start` needs the compiled server too. See instrumentation.ts.
export default async function loadConfig() {
  await prepareLibrary();
  process.env.DIALBOARD_CHECKOUT = new URL(".", import.meta.url).href;
  return config;
}
