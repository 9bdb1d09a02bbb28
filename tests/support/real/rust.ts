import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { cachedFolder, fingerprint } from "../cache.js";
import { runTool } from "../tools.js";

export interface RustOptions {
  lto?: boolean;
  /** More for rustc, such as "-g". */
  flags?: readonly string[];
}

/** Builds `libNAME.a` for the host, with the standard library inside. Debian 12's rustc is 1.63, so keep to that. */
export async function rustLibrary(name: string, text: string, { lto, flags = [] }: RustOptions = {}): Promise<string> {
  const args = ["--crate-type=staticlib", "--edition=2021", "-O", ...(lto ? ["-Clto"] : []), ...flags, `${name}.rs`];
  const key = fingerprint([await runTool("rustc", ["-vV"]), ...args, text]);
  const folder = await cachedFolder(`rust-${name}-${key}`, async (draft) => {
    await writeFile(join(draft, `${name}.rs`), text);
    await runTool("rustc", [...args, `--remap-path-prefix=${draft}=.`], { cwd: draft });
  });
  return join(folder, `lib${name}.a`);
}

/**
 * A library with two functions. `int NAME_divide(int, int)` returns the quotient, or catches its own panic and
 * returns -1. `int NAME_panics(void)` says how often its panic hook ran: the hook is a global of the standard library.
 */
export function panickingRustLibrary(name: string, options?: RustOptions): Promise<string> {
  const text = `
    use std::panic;
    use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
    use std::sync::Once;

    static PANICS: AtomicI32 = AtomicI32::new(0);
    static HOOK: Once = Once::new();

    #[no_mangle]
    pub extern "C" fn ${name}_divide(a: i32, b: i32) -> i32 {
        HOOK.call_once(|| panic::set_hook(Box::new(|_| { PANICS.fetch_add(1, Relaxed); })));
        panic::catch_unwind(|| a / b).unwrap_or(-1)
    }

    #[no_mangle]
    pub extern "C" fn ${name}_panics() -> i32 { PANICS.load(Relaxed) }`;
  return rustLibrary(name, text, options);
}
