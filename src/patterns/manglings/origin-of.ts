// Tells where a symbol is declared, from the structure of its name in whichever mangling it has. Demangled text would
// not do: `sdk::Id std::max<sdk::Id>(…)` starts with `sdk::`, and `vtable for sdk::File` does not.
import { itaniumOrigin } from "./itanium.js";
import { isMicrosoftName, microsoftOrigin } from "./microsoft.js";
import { DEEPEST_SCOPES, type Origin } from "./origin.js";
import { isLegacyRustName, legacyRustOrigin, rustV0Origin } from "./rust.js";
import { isSwiftName, swiftForeignOrigin, swiftOrigin } from "./swift.js";

const NOT_ASCII = /\P{ASCII}/u;
const [UNDERSCORE, DOLLAR, K, N, Z, ZERO, NINE] = Buffer.from("_$KNZ09");

/** `name` is as C sees it, without Mach-O's underscore. Undefined if it is not mangled, or does not tell. */
export function originOf(name: string): Origin | undefined {
  const origin = originOfBytes(NOT_ASCII.test(name) ? Buffer.from(name).toString("latin1") : name);
  if (origin === undefined) return undefined;
  const { scopes, moduleInitializer } = origin;
  if (scopes.length > DEEPEST_SCOPES) scopes.length = DEEPEST_SCOPES;
  for (let i = 0; i < scopes.length; i++) if (NOT_ASCII.test(scopes[i])) scopes[i] = decode(scopes[i]).normalize("NFC");
  if (moduleInitializer !== undefined) origin.moduleInitializer = decode(moduleInitializer);
  return origin;
}

function decode(bytes: string): string {
  return Buffer.from(bytes, "latin1").toString();
}

function originOfBytes(name: string): Origin | undefined {
  if (isLegacyRustName(name)) return legacyRustOrigin(name);
  if (name.startsWith("_Z")) return itaniumOrigin(name);
  if (name.startsWith("_R")) return rustV0Origin(name);
  if (isSwiftName(name)) return swiftOrigin(name);
  return isMicrosoftName(name) ? microsoftOrigin(name) : swiftForeignOrigin(name);
}

/**
 * False if the first bytes of the name at `start` show that its outermost scope is not `outermost`, which is ASCII.
 * Most names of a C++ library are of the form `_ZN4llvm…`, and need not be decoded or read.
 */
export function mayLieIn(outermost: Uint8Array, name: Uint8Array, start: number): boolean {
  if (name[start] !== UNDERSCORE || name[start + 1] !== Z || name[start + 2] !== N) return true;
  let at = start + (name[start + 3] === K ? 4 : 3);
  let length = 0;
  while (name[at] >= ZERO && name[at] <= NINE) length = 10 * length + name[at++] - ZERO;
  // Rust's legacy names for the methods of traits start with `_$LT$`.
  if (length === 0 || name[at + 1] === DOLLAR) return true;
  if (length !== outermost.length) return false;
  for (let i = 0; i < length; i++) if (name[at + i] !== outermost[i]) return false;
  return true;
}
