// Whether an object was made for Microsoft's linker or for MinGW's. No field says so, and a plain C object by clang is the
// same for both, but most objects show it in passing.
import { type Directive, gnuNameOf } from "./directives.js";
import type { CoffObject } from "./read.js";

export type WindowsToolchain = "msvc" | "mingw";

/** As C sees them: C++ names, named constants, and what only one of the runtimes supplies. */
const MSVC_NAME = /^(?:\?|_?_(?:real|[xyz]mm)@|_fltused$|__security_cookie$|__CxxFrameHandler\d$)/;
/** Rust's older names look like those of GCC's C++ on either toolchain, but end in a hash. */
const MINGW_NAME =
  /^(?:__main$|___chkstk_ms$|__(?:mingw|emutls|cxa|g(?:xx|cc)_personality)_|_Z(?:T[VI]|N(?!.*17h\w{16}E))?(?:\d|St))/;
/** GCC's version, initializers, and unwind data that is named after its function. */
const MINGW_SECTION = /^\.(?:rdata\$zzz$|[cd]tors|pdata\$|eh_frame)/;

export function toolchainOf(object: CoffObject, directives: readonly Directive[]): WindowsToolchain | undefined {
  const { sections, symbols } = object;
  if (isByMicrosoft(object)) return "msvc";
  if (directives.some(({ option }) => option === "exclude-symbols")) return "mingw";
  for (let section = 1; section <= sections.count; section++) {
    if (MINGW_SECTION.test(sections.name(section))) return "mingw";
  }
  for (let i = 0; i < symbols.count; i = symbols.next(i)) {
    if (!symbols.isExternal(i)) continue;
    const name = gnuNameOf(symbols.name(i), object);
    if (MSVC_NAME.test(name)) return "msvc";
    if (MINGW_NAME.test(name)) return "mingw";
  }
  // Clang writes /DEFAULTLIB for MinGW too, but then always for a `.a`.
  const isMicrosofts = ({ flag, argument }: Directive): boolean => flag.startsWith("/") && !argument.endsWith(".a");
  return directives.some(isMicrosofts) ? "msvc" : undefined;
}

/** Microsoft's own compiler and assembler give their version in the first symbol. */
export function isByMicrosoft({ symbols }: CoffObject): boolean {
  return symbols.count > 0 && symbols.nameStartsWith(0, "@comp.id");
}
