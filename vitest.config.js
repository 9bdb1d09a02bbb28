import { configDefaults, defineConfig } from "vitest/config";

// These link and run Linux programs, with Debian's cross compilers and qemu-user.
const LINUX_ONLY = ["tests/elf/**", "tests/harness/elf-*.test.ts", "tests/toolchain/**"];

export default defineConfig({
  test: {
    include: ["tests/**/*.test.ts"],
    exclude: [...configDefaults.exclude, "tests/{ld64,conda}/**", ...(process.platform === "darwin" ? LINUX_ONLY : [])],
    // The default spares a core, which on two cores doubles the time.
    maxWorkers: "100%",
    // Tests compile, link and emulate; the limits only catch a hang.
    testTimeout: 300_000,
    hookTimeout: 600_000,
    expect: { requireAssertions: true },
    // Node loads the built package itself, as it does for users and for worker threads.
    server: { deps: { external: [/\/dist\//] } },
  },
});
