// Failures that come from where a job runs, and not from what it was given. They can strike any stage.
import { systemFailure } from "../io/file-errors.js";
import { ArweldError } from "../messages/errors.js";
import { overLimit } from "../messages/limits.js";
import { isBundledByUser } from "./package-layout.js";

/** What Node says if a package is not found, and if `createRequire` gets no URL, as in a CommonJS bundle. */
const CANNOT_REQUIRE = /^Cannot find module |^The argument 'filename' must be a file URL/;

/** The error to throw in place of Node's own. Any other is returned as it is. */
export function hostFailure(error: unknown): unknown {
  if (error instanceof RangeError && /^WebAssembly\.\w+\(\): Out of memory/.test(error.message)) {
    return overLimit(
      undefined,
      "a regex needs WebAssembly, for which Node could not reserve 10 GiB of addresses",
      "Raise ulimit -v, or set NODE_OPTIONS=--disable-wasm-trap-handler (Node 20.15 or later).",
    );
  }
  if (error instanceof RangeError && error.message === "Array buffer allocation failed") {
    return overLimit(undefined, "the job ran out of memory", "Give it more, as by raising ulimit -v.");
  }
  if (isBundledByUser() && error instanceof Error && CANNOT_REQUIRE.test(error.message)) {
    return new ArweldError("missing-tool", {
      reason: "this bundled copy of arweld cannot find the WebAssembly that it needs for regexes and demangling",
      remedy: 'Mark "arweld" as external in the bundler, and install it beside the bundle.',
    });
  }
  return systemFailure(error);
}

/** For a step that runs outside `withPool`, which does the same for all inside it. */
export function throwHostFailure(error: unknown): never {
  throw hostFailure(error);
}
