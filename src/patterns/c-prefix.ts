// Mach-O and 32-bit COFF put an underscore before every C name, and users write names with it and without.
// Each function takes the `namePrefix` of the format's rules, which is that underscore or nothing.

export const C_PREFIXES = ["_", ""];

/** The name as C sees it. A symbol that lacks the prefix, such as an assembler's, is its own C name. */
export function cName(symbol: string, namePrefix: string): string {
  return symbol.startsWith(namePrefix) ? symbol.slice(namePrefix.length) : symbol;
}

/** The forms of a symbol that a user's regex may match. */
export function formsOfSymbol(symbol: string, namePrefix: string): string[] {
  const name = cName(symbol, namePrefix);
  return name === symbol ? [symbol] : [symbol, name];
}

/**
 * What a line of a list means if it was written for the other kind of format: `sdk_open` means `_sdk_open` on Mach-O,
 * and `_sdk_open` means `sdk_open` on ELF. Undefined if it cannot have been.
 */
export function respelled(entry: string, namePrefix: string): string | undefined {
  if (namePrefix !== "") return namePrefix + entry;
  return entry.startsWith("_") ? entry.slice(1) : undefined;
}

/** Every symbol that a line of a list could mean, where the format is not known. */
export function spellingsOfEntry(entry: string): string[] {
  return [entry, ...C_PREFIXES.flatMap((namePrefix) => respelled(entry, namePrefix) ?? [])];
}
