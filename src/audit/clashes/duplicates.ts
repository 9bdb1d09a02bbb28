// Finds the definitions that a linker refuses to have side by side, were it to load every member.
import { append } from "../../collections/lists-by-key.js";
import { bufferOf } from "../../formats/bytes.js";
import { elfLtoSymbols } from "../../formats/elf/gcc-lto.js";
import { ElfObject } from "../../formats/elf/read.js";
import { Binding, NO_GROUP, REFERENCE_FLAGS, SymbolFlag } from "../../model/global-symbols.js";
import type { LoadedMember } from "../../model/member.js";
import { isLegacyRustName } from "../../patterns/manglings/rust.js";
import { outermostScope } from "../toolchain-names.js";
import { type Conflict, holdersOf } from "./conflict.js";
import { bindingOf, type Definition, hasFlag, type Lineup, onePerVendor, type SharedName } from "./lineup.js";

/** `sqlite` in `sqlite3_open`, `SSL` in `SSL_read`, and the two underscores of a runtime's name. */
const FIRST_WORD = /^__|^_?(?:[A-Z]+(?![a-z])|[A-Za-z][a-z]*)/;

export function findDuplicates(lineup: Lineup): Conflict[] {
  const strength = new Strength();
  const duplicates = lineup.shared.flatMap((shared) => {
    const strong = shared.definitions.filter((each) => strength.isStrong(each, shared));
    if (strong.length === 0) return [];
    // A Windows linker folds a COMDAT only with another. Beside an ordinary definition it is a duplicate.
    const isCounted = (each: Definition): boolean =>
      strong.includes(each) ||
      (lineup.identity.format === "coff" && each.member.globals.group(each.record) !== NO_GROUP);
    const rivals = onePerVendor(withoutLostGroups(shared.definitions.filter(isCounted)));
    return rivals.length > 1 && !areSameConstant(rivals) ? { shared, rivals } : [];
  });
  const users = findUsers(lineup, duplicates);
  return duplicates.map(({ shared: { id, symbol, name }, rivals }) => ({
    kind: "duplicate-symbol",
    confidence: "high",
    slice: lineup.identity,
    symbol,
    subject: name,
    holders: holdersOf(rivals),
    ties: [`name ${familyOf(name)}`, ...rivals.map(tieOf), ...(users.get(id) ?? [])],
  }));
}

/** Even if it is weak, a name cannot be thread-local in only one object, or in WebAssembly a function in only one. */
export function findTypeMismatches({ identity, shared }: Lineup): Conflict[] {
  const typeOf = (definition: Definition): string => {
    if (hasFlag(definition, SymbolFlag.ThreadLocal)) return "thread-local";
    return identity.format === "wasm" && hasFlag(definition, SymbolFlag.Code) ? "a function" : "plain";
  };
  return shared.flatMap(({ symbol, name, definitions }) => {
    const first = typeOf(definitions[0]);
    if (definitions.every((each) => typeOf(each) === first)) return [];
    const rivals = onePerVendor(definitions.filter(({ member }) => !member.summary.symbolsUnread));
    const types = rivals.map(typeOf);
    if (new Set(types).size < 2) return [];
    const [holders, difference] = [holdersOf(rivals), types.join(" and ")];
    return {
      kind: "symbol-type",
      confidence: "high",
      slice: identity,
      symbol,
      subject: name,
      holders,
      difference,
      ties: [""],
    };
  });
}

class Strength {
  private readonly strongInBytecode = new Map<LoadedMember, Set<string>>();

  isStrong(definition: Definition, { symbol }: SharedName): boolean {
    const { member } = definition;
    if (member.summary.kind !== "gcc-lto" || member.summary.format !== "elf")
      return bindingOf(definition) === Binding.Strong;
    // The summary of such a member has only its archive's index, which does not tell strong from weak.
    let names = this.strongInBytecode.get(member);
    if (names === undefined) {
      const symbols = elfLtoSymbols(new ElfObject(member.bytes, member.place)) ?? [];
      names = new Set(symbols.flatMap(({ name, kind }) => (kind === "defined" ? bufferOf(name).toString() : [])));
      this.strongInBytecode.set(member, names);
    }
    return names.has(symbol);
  }
}

/** A linker keeps the first COMDAT group of each name, and what the others define does not count. */
function withoutLostGroups(definitions: readonly Definition[]): Definition[] {
  const claimed = new Set<string>();
  return definitions.filter(({ member: { globals }, record }) => {
    const key = globals.group(record);
    if (key === NO_GROUP) return true;
    const start = globals.nameStart(key);
    const name = bufferOf(globals.strings).toString("latin1", start, start + globals.nameLength(key));
    return !claimed.has(name) && claimed.add(name);
  });
}

/** ELF's linkers accept an absolute symbol twice if its value is the same. */
function areSameConstant(rivals: readonly Definition[]): boolean {
  const values = new Set<number>();
  for (const definition of rivals) {
    const { member, record } = definition;
    const symbol = member.globals.tableIndex(record);
    if (member.summary.format !== "elf" || symbol < 0 || hasFlag(definition, SymbolFlag.Code)) return false;
    const { symbols } = new ElfObject(member.bytes, member.place);
    if (!symbols.isAbsolute(symbol)) return false;
    values.add(symbols.value(symbol));
  }
  return values.size === 1;
}

/** Every Rust library brings the compiler's support routines, such as `__addtf3`, along with its standard library. */
function familyOf(name: string): string {
  if (isLegacyRustName(name) || name.startsWith("_RN")) return "__";
  return outermostScope(name) ?? FIRST_WORD.exec(name)?.[0] ?? name;
}

/** The objects of one crate or one libtool library have names that agree up to a hyphen. */
function tieOf({ vendor, member }: Pick<Definition, "vendor" | "member">): string {
  return `member ${vendor} ${member.name.replace(/-.*/, "")}`;
}

/**
 * By duplicated name: the ties of the members that use it, and have a duplicate themselves. The members of one bundled
 * dependency call each other, whereas those of two dependencies mostly do not.
 */
function findUsers(
  { catalog, vendorOf }: Lineup,
  duplicates: readonly { shared: SharedName; rivals: readonly Definition[] }[],
): Map<number, string[]> {
  const ids = new Set(duplicates.map(({ shared }) => shared.id));
  const definers = new Set(duplicates.flatMap(({ rivals }) => rivals.map(({ member }) => member)));
  const users = new Map<number, string[]>();
  catalog.candidates.forEach(({ member, nameIds }, rank) => {
    if (!definers.has(member)) return;
    const tie = tieOf({ vendor: vendorOf[rank], member });
    nameIds.forEach((id, i) => {
      if (member.globals.flags(i) & REFERENCE_FLAGS && ids.has(id)) append(users, id, tie);
    });
  });
  return users;
}
