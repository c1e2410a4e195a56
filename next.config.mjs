import { join } from "node:path";

/**
 * A webpack build leaves a dynamic page's own scripts out of its HTML, so the browser requests them
 * only after React has started. This plugin lists them in the client reference manifest, as
 * Turbopack does, and Next then adds the script tags.
 */
const listEntryScripts = {
  apply({ hooks, webpack: { Compilation, sources } }) {
    const name = "listEntryScripts";
    const when = { name, stage: Compilation.PROCESS_ASSETS_STAGE_REPORT };
    hooks.thisCompilation.tap(name, (compilation) =>
      compilation.hooks.processAssets.tap(when, (assets) => {
        const filesOf = (entry) => compilation.entrypoints.get(entry)?.getFiles() ?? [];
        const everywhere = filesOf("main-app");
        const scripts = [...compilation.entrypoints.keys()].map((entry) => {
          // React also waits for the error page's script before it hydrates any page.
          const entries = entry === "app/layout" ? [entry, "app/error"] : [entry];
          const files = [...new Set(entries.flatMap(filesOf))];
          const own = files.filter((file) => file.endsWith(".js") && !everywhere.includes(file));
          return [join(import.meta.dirname, entry), own];
        });
        const listed = `"entryJSFiles":${JSON.stringify(Object.fromEntries(scripts))},`;
        for (const [file, asset] of Object.entries(assets)) {
          if (!file.endsWith("page_client-reference-manifest.js")) continue;
          const text = String(asset.source()).replace('"entryCSSFiles":', (key) => listed + key);
          compilation.updateAsset(file, new sources.RawSource(text));
        }
      }),
    );
  },
};

/** @type {import("next").NextConfig} */
export default {
  outputFileTracingRoot: import.meta.dirname,
  webpack(config, { dev, isServer }) {
    if (!dev && !isServer) config.plugins.push(listEntryScripts);

    return config;
  },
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
