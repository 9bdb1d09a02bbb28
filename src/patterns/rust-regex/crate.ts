// Compiles patterns with Rust's regex crate, which the package rregex holds as WebAssembly.
import { createRequire } from "node:module";
import type { RRegex } from "rregex";
import type { ArweldError } from "../../messages/errors.js";
import { LIMITS, overLimit } from "../../messages/limits.js";
import { invalidPattern, tooLarge } from "./refusals.js";

interface Crate {
  readonly RRegex: typeof RRegex;
  readonly __wasm: { readonly memory: { readonly buffer: ArrayBuffer } };
}

/** An instance that has grown to this takes no more patterns, so that none comes near WebAssembly's 4 GiB. */
const FULL_INSTANCE_BYTES = 2 ** 28;
const MOST_INSTANCES = 8;

/** A compiler for one list of patterns. Its memory is collected with them. */
export function crateCompiler(): (pattern: string) => { test: (name: string) => boolean } {
  let crate: Crate | undefined;
  let instances = 0;
  return (pattern) => {
    if (pattern.length > LIMITS.regexLength) throw tooLarge(pattern);
    if (crate === undefined || crate.__wasm.memory.buffer.byteLength > FULL_INSTANCE_BYTES) {
      if (++instances > MOST_INSTANCES) throw tooMany();
      crate = newInstance();
    }
    try {
      const regex = new crate.RRegex(pattern);
      return { test: (name) => regex.isMatch(name) };
    } catch (error) {
      throw invalidPattern(pattern, error);
    }
  };
}

function tooMany(): ArweldError {
  const remedy = "Write [a-zA-Z0-9_] for \\w, which covers all of Unicode, or put the names in a symbol list.";
  return overLimit(undefined, "the regexes take more than 2 GiB to compile", remedy);
}

/**
 * rregex does not get back all the memory of a regex that is freed: each `\w` costs it most of a megabyte for good. So a
 * process that runs many jobs cannot share one instance, and `import()` would give it no second one.
 */
function newInstance(): Crate {
  // Each `require` remembers what it has loaded, so this one must not outlive the call.
  const require = createRequire(import.meta.url);
  const path = require.resolve("rregex");
  const forget = (): boolean => Reflect.deleteProperty(require.cache, path);
  forget();
  const crate = require(path) as Crate;
  forget();
  return crate;
}
