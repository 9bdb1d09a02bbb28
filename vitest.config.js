import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["tests/**/*.test.ts"],
    // Tests compile, link and emulate; the limits only catch a hang.
    testTimeout: 300_000,
    hookTimeout: 600_000,
    expect: { requireAssertions: true },
    // Node loads the built package itself, as it does for users and for worker threads.
    server: { deps: { external: [/\/dist\//] } },
  },
});
