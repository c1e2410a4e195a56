import { defineConfig } from "vitest/config";

/** The tests that store anything, which both databases must pass alike. */
const CONTRACT = [
  "lib/{api,auth,import-export,inspect,operations,sdk,settings}/**/*.test.ts",

  "lib/store/vault.test.ts",
];

/** @param {import("vitest/node").ProjectConfig} test */
const project = (test) => ({
  resolve: { alias: { "@": import.meta.dirname } },
  test: { setupFiles: ["test/seed.ts"], testTimeout: 60_000, unstubEnvs: true, ...test },
});

export default defineConfig({
  test: {
    globalSetup: ["scripts/postgres.mjs"],
    maxWorkers: 2,
    projects: [
      project({
        name: "default",
        include: ["{lib,components,scripts}/**/*.test.ts"],
        typecheck: {
          enabled: true,
          include: ["lib/**/*.test-d.ts"],
          tsconfig: "test/tsconfig.json",
        },
      }),
      project({
        name: "postgres",
        isolate: false,
        include: CONTRACT,
        env: { TEST_DATABASE: "PostgreSQL" },
      }),
    ],
  },
});
