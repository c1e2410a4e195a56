import { defineConfig } from "@playwright/test";
import { findChromium } from "./scripts/chromium.mjs";
import { CHROMIUM_ARGS } from "./scripts/launch.mjs";

export default defineConfig({
  testDir: "e2e",
  workers: 2,
  fullyParallel: true,
  globalSetup: "./scripts/postgres.mjs",
  timeout: 120_000,
  expect: { timeout: 15_000 },
  forbidOnly: true,
  reporter: "list",
  projects: [
    { name: "main", testIgnore: "more-hosts/**" },
    // `npm run test:hosts` runs these.
    { name: "more-hosts", testMatch: "more-hosts/**" },
  ],
  use: {
    actionTimeout: 15_000,
    locale: "en-GB",
    timezoneId: "UTC",
    screenshot: "only-on-failure",
    launchOptions: { executablePath: await findChromium(), args: CHROMIUM_ARGS },
  },
});
