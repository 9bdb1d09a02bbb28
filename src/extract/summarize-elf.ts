// Reads from an ELF object what symbol resolution and the archive's index need: its global symbols, its COMDAT groups,
// and whether it has initializers.
import type { NameListBuilder } from "../formats/ar/name-list.js";
import { bufferOf, NO_BYTES, startsWith } from "../formats/bytes.js";
import { holdsBitcode } from "../formats/elf/bitcode-sections.js";
import * as C from "../formats/elf/constants.js";
import { machineName } from "../formats/elf/machine.js";
import { ElfObject } from "../formats/elf/read.js";
import type { SymbolTable } from "../formats/elf/symbol-table.js";
import { Binding, type GlobalSymbolsBuilder, NO_TABLE_INDEX, SymbolFlag } from "../model/global-symbols.js";
import type { SetSection } from "../model/linker-sets.js";
import { type MemberIdentity, type Summarized, unreadSummary } from "../model/member.js";
import { scratchInt32s, withScratch } from "../workers/scratch-memory.js";
import { findElfSet } from "./set-sections.js";

const INITIALIZER_NAMES = [".ctors", ".dtors", ".init\0", ".fini\0", ".init_array", ".fini_array"];
/** The Swift runtime finds these sections by itself, so no symbol leads to what they hold. */
const RUNTIME_LIST_NAMES = ["swift5_protocol_conformances\0", "swift5_replace\0"];

export function summarizeElf(bytes: Uint8Array, place: string, globals: GlobalSymbolsBuilder): Summarized {
  return withScratch(() => summarizeObject(new ElfObject(bytes, place), globals));
}

function summarizeObject(object: ElfObject, globals: GlobalSymbolsBuilder): Summarized {
  const identity = identifyElf(object);
  if (identity.kind !== "object")
    return { summary: { ...unreadSummary(identity.kind), ...identity }, strings: NO_BYTES };
  const { signatures, initializers, ...lookedUp } = surveySections(object);
  const strings = new ElfGlobals(object, globals, signatures).collect(initializers);
  const { kind, format, architecture, platforms } = identity;
  const hasInitializers = initializers.length > 0;
  return { summary: { kind, format, architecture, platforms, hasInitializers, ...lookedUp }, strings };
}

/** All that a repack needs. It skips the groups and the references, which are most of a C++ object's symbols and sections. */
export function indexElf(bytes: Uint8Array, place: string, names: NameListBuilder): MemberIdentity {
  const object = new ElfObject(bytes, place);
  const { symbols } = object;
  const identity = identifyElf(object);
  if (identity.kind !== "object") return identity;
  for (let i = 1; i < symbols.count; i++) {
    if (isGlobal(object, i) && !symbols.isUndefined(i)) names.add(symbols.strings.view, symbols.nameOffset(i));
  }
  return identity;
}

function identifyElf({ symbols, target }: ElfObject): MemberIdentity {
  const identity = { format: "elf", architecture: machineName(target), platforms: [] } as const;
  return isSlimLto(symbols) ? { ...unreadSummary("gcc-lto"), ...identity } : { kind: "object", ...identity };
}

/** GCC's LTO objects hold no code, and no symbol but this marker. */
function isSlimLto(symbols: SymbolTable): boolean {
  for (let i = 1; i < symbols.count; i++) {
    if (!symbols.isCommon(i)) continue;
    if (startsWith(symbols.strings.bytes, "__gnu_lto_slim\0", symbols.nameOffset(i))) return true;
  }
  return false;
}

/** A symbol that is defined in embedded bitcode does not count, since the link drops that section. */
function isGlobal(object: ElfObject, symbol: number): boolean {
  if (object.symbols.binding(symbol) === C.STB_LOCAL) return false;
  const section = object.symbols.section(symbol);
  return (
    section === C.SHN_UNDEF || (object.sectionFlags(section) & C.SHF_ALLOC) !== 0 || !holdsBitcode(object, section)
  );
}

interface Survey {
  /** For each member of a COMDAT group and for the group itself, the symbol that names the group. */
  readonly signatures: Int32Array;
  /** The sections that list initializers or terminators. */
  readonly initializers: readonly number[];
  readonly registersWithRuntime: boolean;
  readonly definesTypes: boolean;
  readonly setSections: readonly SetSection[];
}

function surveySections(object: ElfObject): Survey {
  const signatures = scratchInt32s(object.sectionCount);
  const initializers: number[] = [];
  const setSections: SetSection[] = [];
  let registersWithRuntime = false;
  let definesTypes = false;
  for (let section = 1; section < object.sectionCount; section++) {
    const type = object.type(section);
    if (type === C.SHT_GROUP) {
      if (!object.isComdat(section)) continue;
      const signature = (signatures[section] = object.groupSignature(section));
      for (let i = object.groupSize(section) - 1; i >= 0; i--) signatures[object.groupMember(section, i)] = signature;
    } else if (type >= C.SHT_INIT_ARRAY && type <= C.SHT_PREINIT_ARRAY) {
      if (object.size(section) > 0) initializers.push(section);
    } else if ((type === C.SHT_PROGBITS || type === C.SHT_NOBITS) && !object.nameStartsWith(section, ".text")) {
      const set = findElfSet(object, section);
      if (set !== undefined) setSections.push(set);
      if (type === C.SHT_NOBITS || object.size(section) === 0) continue;
      if (hasName(object, section, INITIALIZER_NAMES)) initializers.push(section);
      registersWithRuntime ||= hasName(object, section, RUNTIME_LIST_NAMES);
      definesTypes ||= object.nameStartsWith(section, "swift5_type_metadata");
    }
  }
  return { signatures, initializers, registersWithRuntime, definesTypes, setSections };
}

function hasName(object: ElfObject, section: number, prefixes: readonly string[]): boolean {
  for (const prefix of prefixes) if (object.nameStartsWith(section, prefix)) return true;
  return false;
}

/** Adds a record to `globals` for each of an object's global symbols and COMDAT signatures. */
class ElfGlobals {
  private readonly symbols: SymbolTable;
  /** Names that the string table lacks. They are appended to a copy of it. */
  private readonly extraNames: Uint8Array[] = [];
  private stringsSize: number;
  /** By symbol: the number of its record among the member's, plus 1, so that 0 means that it has no record. */
  private readonly records: Int32Array;
  private readonly firstRecord: number;

  constructor(
    private readonly object: ElfObject,
    private readonly globals: GlobalSymbolsBuilder,
    private readonly signatures: Int32Array,
  ) {
    this.symbols = object.symbols;
    this.stringsSize = this.symbols.strings.bytes.length;
    this.records = scratchInt32s(this.symbols.count);
    this.firstRecord = globals.count;
  }

  /** Returns the strings that the records' names lie in. */
  collect(initializers: readonly number[]): Uint8Array {
    const { symbols } = this;
    const strings = symbols.strings.bytes;
    const hasDefaultVersions = bufferOf(strings).includes("@@");
    for (let i = 1; i < symbols.count; i++) {
      if (!isGlobal(this.object, i)) continue;
      this.records[i] = this.globals.count - this.firstRecord + 1;
      const binding = bindingOf(symbols, i);
      const size = binding === Binding.Common ? symbols.size(i) : 0;
      this.globals.add(strings, symbols.nameOffset(i), binding, flagsOf(symbols, i, binding), i, size);
      if (hasDefaultVersions && binding !== Binding.Undefined) this.addVersionAliases(i, binding);
    }
    this.addGroups();
    for (const section of initializers) {
      const record = this.records[this.signatures[section]];
      if (record !== 0) this.globals.addFlags(this.firstRecord + record - 1, SymbolFlag.GroupInitializes);
    }
    return this.extraNames.length === 0 ? strings : Buffer.concat([strings, ...this.extraNames]);
  }

  /** `foo@@V2`, the default version, also answers to `foo` and to `foo@V2`. */
  private addVersionAliases(symbol: number, binding: Binding): void {
    const [base, version] = this.symbols.name(symbol).split("@@");
    if (version === undefined) return;
    const flags = flagsOf(this.symbols, symbol, binding) | SymbolFlag.VersionAlias;
    for (const name of [base, `${base}@${version}`]) this.addNamed(name, binding, flags, NO_TABLE_INDEX);
  }

  private addGroups(): void {
    const { object, symbols, globals, records, signatures, firstRecord } = this;
    for (let section = 1; section < object.sectionCount; section++) {
      const signature = signatures[section];
      if (signature === 0 || object.type(section) !== C.SHT_GROUP) continue;
      if (records[signature] === 0) this.addLocalSignature(signature);
      globals.addFlags(firstRecord + records[signature] - 1, SymbolFlag.GroupKey);
    }
    for (let i = 1; i < symbols.count; i++) {
      if (records[i] === 0 || symbols.binding(i) === C.STB_LOCAL) continue;
      const section = symbols.section(i);
      if (section === C.SHN_UNDEF || signatures[section] === 0) continue;
      globals.setGroup(firstRecord + records[i] - 1, records[signatures[section]] - 1);
    }
  }

  private addLocalSignature(symbol: number): void {
    const { symbols } = this;
    this.records[symbol] = this.globals.count - this.firstRecord + 1;
    const section = symbols.section(symbol);
    // A section symbol has no name of its own.
    if (symbols.type(symbol) === C.STT_SECTION && section !== C.SHN_UNDEF)
      this.addNamed(this.object.name(section), Binding.Undefined, 0, symbol);
    else this.globals.add(symbols.strings.bytes, symbols.nameOffset(symbol), Binding.Undefined, 0, symbol);
  }

  private addNamed(name: string, binding: Binding, flags: number, tableIndex: number): void {
    const bytes = Buffer.from(`${name}\0`);
    this.globals.add(bytes, 0, binding, flags, tableIndex);
    this.globals.moveName(this.globals.count - 1, this.stringsSize);
    this.extraNames.push(bytes);
    this.stringsSize += bytes.length;
  }
}

function bindingOf(symbols: SymbolTable, i: number): Binding {
  if (symbols.isUndefined(i)) return Binding.Undefined;
  if (symbols.isCommon(i)) return Binding.Common;
  return symbols.binding(i) === C.STB_GLOBAL ? Binding.Strong : Binding.Weak;
}

function flagsOf(symbols: SymbolTable, i: number, binding: Binding): number {
  const type = symbols.type(i);
  const visibility = symbols.visibility(i);
  let flags = 0;
  if (visibility !== C.STV_DEFAULT) {
    flags |= visibility === C.STV_PROTECTED ? SymbolFlag.ProtectedVisibility : SymbolFlag.HiddenVisibility;
  }
  if (binding === Binding.Undefined) {
    return flags | (symbols.binding(i) === C.STB_WEAK ? SymbolFlag.WeakReference : SymbolFlag.StrongReference);
  }
  if (type === C.STT_TLS) flags |= SymbolFlag.ThreadLocal;
  if (type === C.STT_FUNC || type === C.STT_GNU_IFUNC) flags |= SymbolFlag.Code;
  return flags;
}
