// Puts a prefix into a name so that a demangler still reads it, and a crash report still says which function it was.
import { prefixMicrosoftName } from "./prefix-microsoft.js";

/** What precedes the name in a vtable's, a thunk's or a guard's symbol. The numbers of a thunk are no lengths. */
const SPECIAL = String.raw`(?:Tc?(?:hn?\d+_|vn?\d+_n?\d+_)+|GT[tn]|G[VRAI]|T[WH]|T[VTISCF][rVKROP]*)*`;
/** Whatever can stand before the first identifier without holding a number: scopes, qualifiers and `std::`. */
const SCOPES = String.raw`(?:N[rVK]*[ROH]?|[ZLW]|S[tabsiod](?:I[a-z]*E?)?|li)*`;
/** In a construction vtable's name, the number after an abbreviated class is an offset. */
const FIRST_IDENTIFIER = new RegExp(String.raw`^(?!_ZTCS[absiod]\d)(_Z${SPECIAL}${SCOPES})(\d+)`);
/** An operator, or a constructor or destructor of a class that has an abbreviation, such as `std::string`. */
const NAMELESS_FUNCTION = new RegExp(String.raw`^_Z(?!T[VTISC])${SPECIAL}${SCOPES}(?!cv)(?:[CD]\d|[a-z][a-zA-Z])`);
const OF_A_TYPE = /^_ZT[VTISC]/;
const ANY_SPECIAL = new RegExp(`^_Z${SPECIAL}`);

/** These count their way back to earlier parts of the name, or start with a fixed mark, and allow a suffix. */
const RUST_OR_SWIFT = /^(?:_R[A-Z\d]|\$[sSe])/;
/** The runtime's own symbols for a class or a protocol. A linker's `-ObjC` goes by the first. */
const OBJC_PART = /^_?OBJC_(?:CLASS|METACLASS|IVAR|EHTYPE|PROTOCOL|LABEL_PROTOCOL|PROTOCOL_REFERENCE)_\$_/;

/** `name` is as C sees it, without the format's underscore. `prefix` is an identifier. */
export function addPrefix(name: string, prefix: string): string {
  if (name.startsWith("_Z")) return prefixItaniumName(name, prefix);
  if (name.startsWith("?")) return prefixMicrosoftName(name, prefix);
  if (RUST_OR_SWIFT.test(name)) return `${name}.${prefix}`;
  const lead = OBJC_PART.exec(name)?.[0] ?? "";
  return lead + prefix + name.slice(lead.length);
}

/**
 * Later parts of a name refer to earlier ones by number, so no part may be added. The first identifier grows instead:
 * `zip::open()` becomes `acme_zip::open()`. Rust's older names have the same form. A name without an identifier gets
 * what takes no number: an ABI tag, a vendor's qualifier, or a function around it.
 */
function prefixItaniumName(name: string, prefix: string): string {
  const first = FIRST_IDENTIFIER.exec(name);
  if (first !== null) return first[1] + (Number(first[2]) + prefix.length) + prefix + name.slice(first[0].length);
  const identifier = prefix.length + prefix;
  const insert = (at: number, text: string): string => name.slice(0, at) + text + name.slice(at);
  const nameless = NAMELESS_FUNCTION.exec(name);
  if (nameless !== null) return insert(nameless[0].length, `B${identifier}`);
  if (OF_A_TYPE.test(name)) return insert("_ZTI".length, `U${identifier}`);
  return insert(ANY_SPECIAL.exec(name)?.[0].length ?? 0, `Z${identifier}E`);
}
