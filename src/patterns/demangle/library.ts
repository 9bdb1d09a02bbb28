// Runs gecko-profiler-demangle, which is the crates cpp_demangle and rustc-demangle as WebAssembly, and stops it when
// a name runs away: a few hundred bytes can demangle to gigabytes. The package's own JavaScript loads only under
// webpack and cannot replace an instance that was stopped, so this file calls the WebAssembly itself.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { createContext, Script } from "node:vm";

interface Exports {
  readonly memory: { readonly buffer: ArrayBuffer };
  __wbindgen_malloc(size: number, alignment: number): number;
  __wbindgen_free(address: number, size: number, alignment: number): void;
  /** Frees its argument. */
  demangle_any(address: number, size: number): [address: number, size: number];
}

/** TypeScript declares this global only together with a browser's. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Exports };
  RuntimeError: ErrorConstructor;
};

const LONGEST_RESULT = 2 ** 16;
/** A real name takes some microseconds. One that takes a whole turn by itself is given up. */
const TURN_MILLISECONDS = 500;
/** Once names that were given up have cost this much, so are all the rest. */
const MOST_WASTED_MILLISECONDS = 30_000;

const WASM_PATH = createRequire(import.meta.url).resolve("gecko-profiler-demangle/index_bg.wasm");
const MODULE = new WebAssembly.Module(readFileSync(WASM_PATH));
/** The one import prepares for passing JavaScript objects, which no call of ours does. */
const IMPORTS = { "./index_bg.js": { __wbindgen_init_externref_table: (): void => undefined } };
/** A script's timeout is the only way to stop code that runs on this thread. */
const TAKE_TURN = new Script("takeTurn()");

/**
 * Fills `results` with what the library makes of each ASCII name, and yields after each turn. A result is undefined or
 * missing for a name that it cannot read, or that was given up.
 */
export function* runDemangler(names: readonly string[], results: (string | undefined)[]): Generator<void> {
  const context = createContext({
    takeTurn(): void {
      // A turn that is cut short leaves its instance's heap and stack in disorder.
      const { exports } = new WebAssembly.Instance(MODULE, IMPORTS);
      while (results.length < names.length) results.push(demangleOne(exports, names[results.length]));
    },
  });
  let wasted = 0;
  while (results.length < names.length && wasted < MOST_WASTED_MILLISECONDS) {
    const first = results.length;
    const start = performance.now();
    try {
      TAKE_TURN.runInContext(context, { timeout: TURN_MILLISECONDS });
    } catch (error) {
      if (!isRunaway(error)) throw error;
      // Any later name may only have met the end of the turn, and starts the next.
      if (results.length === first) {
        results.push(undefined);
        wasted += performance.now() - start;
      }
    }
    yield;
  }
}

function demangleOne(library: Exports, name: string): string | undefined {
  const input = library.__wbindgen_malloc(name.length, 1) >>> 0;
  Buffer.from(library.memory.buffer, input, name.length).write(name, "latin1");
  const [address, size] = library.demangle_any(input, name.length);
  // The call may have grown the memory, which gives it a new buffer.
  const text =
    size >>> 0 > LONGEST_RESULT ? undefined : Buffer.from(library.memory.buffer, address >>> 0, size).toString();
  library.__wbindgen_free(address, size, 1);
  // A name that the library cannot read comes back without its underscore.
  return text === name.slice(1) ? undefined : text;
}

/** Out of time, of stack or of memory, or a panic. */
function isRunaway(error: unknown): boolean {
  if (error instanceof WebAssembly.RuntimeError || error instanceof RangeError) return true;
  return (error as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_TIMEOUT";
}
