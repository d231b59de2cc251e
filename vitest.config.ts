import { defineConfig } from "vitest/config";

// The checks of the installed package need the npm registry and a browser, so they run only with --mode package.
export default defineConfig(({ mode }) => ({
  test:
    mode === "package"
      ? { include: ["test/package/*.check.ts"], fileParallelism: false, testTimeout: 120_000, hookTimeout: 300_000 }
      : { include: ["test/**/*.test.ts"], setupFiles: ["test/support/seed.ts"], testTimeout: 120_000 },
}));
