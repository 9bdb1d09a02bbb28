import { relative } from "node:path";
import { configDefaults, defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";

// With these certificates, each of the thousands of Node processes takes twice as long to start. Only npm needs them,
// and gets them back in tests/support/command.ts.
if (process.env.NODE_EXTRA_CA_CERTS) process.env.TEST_NPM_CA_CERTS = process.env.NODE_EXTRA_CA_CERTS;
delete process.env.NODE_EXTRA_CA_CERTS;

const LINUX_ONLY = [
  // These link and run Linux programs, with Debian's compilers, libraries and qemu-user.
  "tests/elf/**",
  "tests/harness/elf-*.test.ts",
  "tests/toolchain/**",
  "tests/dyld/macholib.test.ts",
  "tests/rename/coff*.test.ts",
  "tests/build-systems/link-line.test.ts",
  "tests/cli/{output-name,remedies}.test.ts",
  // It takes /proc to tell Node's own pipes from those that the shell opened.
  "tests/faults/streams.test.ts",
  // BSD's `script` passes the end of its input on to the terminal, whose echo would count as arweld's output.
  "tests/cli/terminal.test.ts",
];

/** Vitest starts with the largest files. These are small and take long, and would keep one core busy at the end. */
const SLOW = /installation|skia|libraries|prelink|strip-names|cmake|hosts/;

class SlowFirst extends BaseSequencer {
  async sort(files) {
    const isSlow = ({ moduleId }) => SLOW.test(relative(this.ctx.config.root, moduleId));
    return (await super.sort(files)).sort((a, b) => isSlow(b) - isSlow(a));
  }
}

export default defineConfig({
  test: {
    include: ["tests/**/*.test.ts"],
    exclude: [...configDefaults.exclude, "tests/{ld64,conda}/**", ...(process.platform === "darwin" ? LINUX_ONLY : [])],
    // The default spares a core, which on two cores doubles the time.
    maxWorkers: "100%",
    // A process serves many files, since loading and warming up arweld anew for each takes longer than most files' tests.
    // So a test puts back whatever it changes in `process`, and a module that tests share keeps no scratch folder.
    isolate: false,
    // With no core to spare, V8's inlining costs more than it gains. The command, in its own process, runs as usual.
    execArgv: ["--no-turbo-inlining"],
    sequence: { sequencer: SlowFirst },
    globalSetup: "tests/support/memo-folder.ts",
    // Tests compile, link and emulate; the limits only catch a hang.
    testTimeout: 300_000,
    hookTimeout: 600_000,
    expect: { requireAssertions: true },
    // Node loads the built package itself, as it does for users and for worker threads.
    server: { deps: { external: [/\/dist\//] } },
  },
});
