// Finds the crate and modules of a Rust name, in the legacy mangling and in v0.
import { NameReader } from "./name-reader.js";
import type { Origin } from "./origin.js";
import { decodePunycode } from "./punycode.js";

/** A legacy name is that of a C++ variable whose last part is a hash. */
const LEGACY_HASH = /17h[\da-f]{16}E(?:\.|$)/;
/** In `<sdk::File as core::fmt::Debug>`, which is spelled `_$LT$sdk..File$u20$as$u20$core..fmt..Debug$GT$`. */
const LEGACY_TYPE = /^_\$LT\$(?:\$(?:RF|BP)\$|(?:mut|const|dyn)\$u20\$)*(\w+\.\.[\w.]+)/;
const LEGACY_TRAIT = /\$u20\$as\$u20\$(\w+\.\.[\w.]+)/;
/** A letter that is not ASCII, by its code point. */
const LEGACY_LETTER = /\$u([89a-f][\da-f]|[\da-f]{3,5})\$/g;
const PUNYCODE_DIGITS = "abcdefghijklmnopqrstuvwxyz0123456789";
const STANDARD_CRATE = /^(?:core|alloc|std)\.\./;

export function isLegacyRustName(name: string): boolean {
  return name.startsWith("_ZN") && name.includes("17h") && LEGACY_HASH.test(name);
}

export function legacyRustOrigin(name: string): Origin {
  const reader = new NameReader(name, "_ZN".length);
  const parts: string[] = [];
  reader.attempt(() => {
    while (reader.atDigit()) parts.push(reader.counted());
  });
  // The last two parts are the item itself and its hash.
  if (!parts.at(0)?.startsWith("_$LT$")) return { scopes: parts.slice(0, -2).map(unescapeLegacy) };
  // A crate may implement its trait for a standard type, or any trait for its own type.
  const paths = [LEGACY_TYPE, LEGACY_TRAIT].flatMap((pattern) => pattern.exec(parts[0])?.[1] ?? []);
  return { scopes: (paths.find((path) => !STANDARD_CRATE.test(path)) ?? paths.at(0))?.split("..") ?? [] };
}

/** An identifier that would start with `$` gets an underscore before it. */
function unescapeLegacy(identifier: string): string {
  const toBytes = (_: string, hex: string): string =>
    Buffer.from(String.fromCodePoint(parseInt(hex, 16))).toString("latin1");
  return identifier.includes("$") ? identifier.replace(/^_(?=\$)/, "").replace(LEGACY_LETTER, toBytes) : identifier;
}

/** `name` starts with `_R`. A path gives the kinds of all its parts first, and then their names from the crate on. */
export function rustV0Origin(name: string): Origin | undefined {
  const reader = new NameReader(name, "_R".length);
  const scopes: string[] = [];
  reader.attempt(() => {
    reader.decimal();
    // How many names follow the crate's before anything else does, and whether the last of them is the item's own.
    let names = 0;
    let endsWithItem = true;
    while (!reader.accept("C")) {
      if (reader.accept("N")) {
        reader.next();
        names++;
      } else if (reader.acceptOneOf("IMXY")) {
        // An impl starts with the path of the module that holds it. Generic arguments follow the generic item's path.
        const isImpl = reader.peek(-1) !== "I";
        if (isImpl && reader.accept("s")) reader.until("_");
        endsWithItem &&= !isImpl && names === 0;
        names = 0;
      } else {
        reader.fail();
      }
    }
    for (let i = 0; i <= names - Number(endsWithItem); i++) scopes.push(readIdentifier(reader));
  });
  return scopes.length > 0 ? { scopes } : undefined;
}

function readIdentifier(reader: NameReader): string {
  if (reader.accept("s")) reader.until("_");
  const isPunycode = reader.accept("u");
  // A closure has no name, and nothing within it can be named.
  const length = reader.at("0") ? reader.fail() : reader.decimal();
  reader.accept("_");
  const text = length > 0 ? reader.take(length) : reader.fail();
  return isPunycode ? decodePunycode(text, PUNYCODE_DIGITS) : text;
}
