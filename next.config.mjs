/** @type {import("next").NextConfig} */
export default {
  outputFileTracingRoot: import.meta.dirname,
  poweredByHeader: false,
  agentRules: false,
  devIndicators: false,
  // Puts the title in the first HTML for everybody, not only for crawlers.
  htmlLimitedBots: /./,
  // API clients differ on the trailing slash, and many drop the body when redirected.
  skipTrailingSlashRedirect: true,
  // `npm test` checks types. A mistake in a definition file must not stop the server's build.
  typescript: { ignoreBuildErrors: true },
  // `agentUpgrade` would ask another host about Next's releases during each build.
  experimental: { authInterrupts: true, agentUpgrade: false },
};
