import { defineConfig } from "vitest/config";

export default defineConfig({
  resolve: { alias: { "@": import.meta.dirname } },
  test: {
    include: ["{lib,components}/**/*.test.ts"],
    setupFiles: ["test/seed.ts"],
    testTimeout: 60_000,
    typecheck: { enabled: true, include: ["lib/**/*.test-d.ts"], tsconfig: "test/tsconfig.json" },
  },
});
