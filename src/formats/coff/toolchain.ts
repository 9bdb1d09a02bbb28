// Whether an object was made for Microsoft's linker or for MinGW's. No field says so, and a plain C object by clang is the
// same for both, but most objects show it in passing.
import type { Directive } from "./directives.js";
import type { CoffObject } from "./read.js";

export type WindowsToolchain = "msvc" | "mingw";

/** Microsoft's compiler and assembler put their version in this symbol. */
export const COMPILER_ID = "@comp.id";

/** C++ names, named constants, and what only Microsoft's runtime supplies. x86 has one more underscore. */
const MSVC_SYMBOL =
  /^(?:\?|@comp\.id$|__(?:real|[xyz]mm)@|_{1,2}fltused$|_{2,3}(?:security_cookie|CxxFrameHandler\d)$)/;
const MINGW_SYMBOL =
  /^_{2,3}(?:main$|chkstk_ms$|mingw_|emutls_|g(?:xx|cc)_personality_|cxa_)|^_{1,2}Z(?!N.*17h\w{16}E)[A-Za-z]\w*\d/;
/** GCC's version, initializers, and unwind data that is named after its function. */
const MINGW_SECTION = /^\.(?:rdata\$zzz$|[cd]tors|pdata\$|eh_frame)/;
const MINGW_FLAGS = ["-export", "-exclude-symbols"];

export function toolchainOf(
  { sections, symbols }: CoffObject,
  directives: readonly Directive[],
): WindowsToolchain | undefined {
  if (directives.some(({ flag }) => MINGW_FLAGS.includes(flag))) return "mingw";
  for (let section = 1; section <= sections.count; section++) {
    if (MINGW_SECTION.test(sections.name(section))) return "mingw";
  }
  for (let i = 0; i < symbols.count; i = symbols.next(i)) {
    const name = symbols.name(i);
    if (MSVC_SYMBOL.test(name)) return "msvc";
    if (MINGW_SYMBOL.test(name)) return "mingw";
  }
  // Clang writes /DEFAULTLIB for MinGW too, but then always for a `.a`.
  const isMicrosofts = ({ flag, argument }: Directive): boolean => flag.startsWith("/") && !argument.endsWith(".a");
  return directives.some(isMicrosofts) ? "msvc" : undefined;
}
