// Tells the names that compilers and their standard libraries put in everybody's objects from those that a vendor wrote.
// All are as C sees them, without Mach-O's underscore.
import { STANDARD_NAMESPACES } from "../patterns/manglings/origin.js";
import { originOf } from "../patterns/manglings/origin-of.js";
import { isLegacyRustName } from "../patterns/manglings/rust.js";
import { isSwiftName } from "../patterns/manglings/swift.js";
import { isCalledByRuntime, ONE_A_PROCESS } from "../resolve/runtime-names.js";

const COMPILER_MADE = new RegExp(
  [
    // C reserves these to the implementation, and no source can spell a name with a dot or a space.
    /^__|^_[A-Y]|^\.|^DW\.ref\.|^l_|^symbolic |^associated conformance |^get_(?:witness_table|type_metadata) |^_swift/,
    // Guards, thread-local wrappers, type names, a function's own name, and the global `operator new` and `delete`.
    /^_Z(?:GV|T[WHS]|n[wa]|d[la])|(?:__func__|__(?:PRETTY_)?FUNCTION__)(?:_\d+)?$/,
    // The same in Microsoft's ABI, with its string literals, RTTI and throw tables.
    /^\?\?(?:_[CRUV]|[23]@|_[B-Z]@|__[EFJ])|^\?\$(?:TSS|S)\d|^\?__/,
    // Microsoft's C library defines these in its headers.
    /^_?v?(?:f|s|sn|sc)?w?(?:printf|scanf)(?:_[slpc])*$|^\?_OptionsStorage@/,
  ]
    .map(({ source }) => source)
    .join("|"),
);
/** Most of a C++ library's weak names start like this, and need not be parsed. */
const IN_STD = /^_ZZ?N?K?S[tabsiod]/;

const NESTED = /^_ZNK?(\d+)(?=[A-Za-z][ -~]*$)/;

/** Any copy of such a weak definition serves as well as another, however its bytes differ. */
export function isToolchainName(name: string): boolean {
  if (isStandardName(name) || COMPILER_MADE.test(name) || isRuntimeName(name)) return true;
  // Swift's weak names are the compiler's thunks and specializations, and Rust's have a hash of their definition.
  return isSwiftName(name) || isLegacyRustName(name);
}

/** Whether it belongs to the C++ standard library. */
export function isStandardName(name: string): boolean {
  return IN_STD.test(name) || STANDARD_NAMESPACES.has(outermostScope(name) ?? "");
}

/** Whether hiding leaves it global and makes it weak, since a process needs exactly one. */
export function isRuntimeName(name: string): boolean {
  return ONE_A_PROCESS.test(name) || isCalledByRuntime(name);
}

/** The namespace, class, module or crate at the top of a mangled name. */
export function outermostScope(name: string): string | undefined {
  // Most are of the form `_ZN4llvm…`, and need not be parsed.
  const match = NESTED.exec(name);
  return match === null
    ? originOf(name)?.scopes.at(0)
    : name.slice(match[0].length, match[0].length + Number(match[1]));
}
