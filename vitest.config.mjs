import { defineConfig } from "vitest/config";

const MODEL = "test/model/*.test.ts";
const ALL = ["{lib,components,scripts}/**/*.test.ts", "test/*.test.ts", MODEL];

/** The tests that store anything, which both databases must pass alike. */
const BOTH_DATABASES = [
  "lib/{groups,access,settings,proposals,webhooks,api}/**/*.test.ts",
  "lib/runtime/{host,in-code}/*.test.ts",
  "lib/catalog/compile/*.test.ts",
  "lib/runtime/server/create-server.test.ts",
  "lib/store/{formats,vault}.test.ts",
  MODEL,
];
const POSTGRES_ONLY = ["lib/**/postgres*.test.ts"];
/** These run the compiled package in processes of their own. */
const BUILT = ["{lib,test}/**/*.built.test.ts"];

/** @param {import("vitest/node").ProjectConfig} test */
const project = (test) => ({
  resolve: { alias: { "@": import.meta.dirname } },
  test: {
    setupFiles: ["test/seed.ts"],
    testTimeout: 60_000,
    unstubEnvs: true,
    restoreMocks: true,
    // Loading the libraries again for each file would take as long as the tests.
    isolate: false,
    ...test,
  },
});

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      project({ name: "quick", include: ALL, exclude: [...POSTGRES_ONLY, ...BUILT] }),
      project({
        name: "postgres",
        include: [...BOTH_DATABASES, ...POSTGRES_ONLY],
        exclude: BUILT,
        globalSetup: ["scripts/postgres.mjs"],
        env: { TEST_DATABASE: "PostgreSQL" },
      }),
      project({
        name: "built",
        include: BUILT,
        globalSetup: ["scripts/postgres.mjs"],
        typecheck: {
          enabled: true,
          include: ["lib/**/*.test-d.ts"],
          tsconfig: "test/tsconfig.json",
        },
      }),
    ],
  },
});
