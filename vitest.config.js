import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    // `.ci/run` alone sets this, for the sweeps that take minutes or gigabytes.
    include: [process.env.FENCELINE_SLOW ? "test/**/*.slow.ts" : "test/**/*.test.ts"],
    setupFiles: ["test/support/setup.ts"],
    testTimeout: 120_000,
    // The product keeps no global state, and loading it once for each file would double the time.
    isolate: false,
    // By default one core is left idle, which on two cores is half of them.
    maxWorkers: "100%",
  },
});
