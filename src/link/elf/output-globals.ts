// Builds the end of the symbol table, which follows the objects' own locals: the hidden commons, the definitions that
// stay global, and the imports. A common cannot be local, so a hidden one is given a section to live in.
import type { NameList } from "../../formats/ar/name-list.js";
import { NO_BYTES } from "../../formats/bytes.js";
import * as C from "../../formats/elf/constants.js";
import { layoutsFor } from "../../formats/elf/layouts.js";
import type { ElfTarget } from "../../formats/elf/machine.js";
import { ElfObject } from "../../formats/elf/read.js";
import { EXTENDED_INDEX_SIZE, referenceType, SymbolWriter } from "../../formats/elf/symbol-table.js";
import type { Diagnostic } from "../../messages/diagnostics.js";
import { anonymousNameLength, writeAnonymousName } from "../../model/anonymous-names.js";
import { Binding, SymbolFlag } from "../../model/global-symbols.js";
import { NO_DEFINER, type Resolution, Scope, staysGlobal } from "../../model/resolution.js";
import { sharedInt32s } from "../../workers/shared-memory.js";
import { commonTooLarge } from "../symbol-conflicts.js";
import { badAlignment, isAlignment } from "./copied-sections.js";
import type { Layout, SyntheticSection } from "./layout.js";
import { PlacedObject } from "./placed-object.js";
import { Fate, NO_INDEX, type Numbering, type ObjectPlan } from "./plan.js";

export interface OutputGlobals {
  /** By the id of a name: the index of its symbol in the output, or `NO_INDEX`. */
  readonly indexByName: Int32Array;
  readonly firstGlobal: number;
  readonly symbolCount: number;
  readonly records: Uint8Array;
  readonly extendedIndexes: Uint8Array;
  readonly names: Uint8Array;
  readonly defined: NameList;
  /** One for each hidden common, so that an unused one can be discarded. They follow the joined sections. */
  readonly commonSections: readonly SyntheticSection[];
  /** The ids of their names. */
  readonly commonIds: readonly number[];
  readonly diagnostics: readonly Diagnostic[];
}

/** The input symbol from which a name's output symbol is made: the winning definition, or the first reference. */
interface SourceSymbol {
  readonly id: number;
  readonly position: number;
  readonly symbol: number;
}

/** With `numbering`, the hidden commons get anonymous names. */
export function buildGlobals(
  plans: readonly ObjectPlan[],
  layout: Layout,
  resolution: Resolution,
  target: ElfTarget,
  numbering: Numbering | undefined,
): OutputGlobals {
  return new GlobalsBuilder(plans, layout, resolution, target).build(numbering);
}

class GlobalsBuilder {
  private readonly opened: (PlacedObject | undefined)[] = [];
  private readonly commonAlignments = new Map<number, number>();
  /** The names that have a common of the ordinary kind. Such a variable must not be put among the large ones. */
  private readonly nearCommons = new Set<number>();
  /** By the id of an import: the type and the `st_other` bits that its references give it. */
  private readonly importTypes: Uint8Array;
  private readonly importOthers: Uint8Array;
  private readonly diagnostics: Diagnostic[] = [];

  constructor(
    private readonly plans: readonly ObjectPlan[],
    private readonly layout: Layout,
    private readonly resolution: Resolution,
    private readonly target: ElfTarget,
  ) {
    this.importTypes = new Uint8Array(resolution.names.count);
    this.importOthers = new Uint8Array(resolution.names.count);
  }

  build(numbering: Numbering | undefined): OutputGlobals {
    const { names } = this.resolution;
    const { end } = this.layout;
    const { commons, defined, imported } = this.findSources();
    const sources = [...commons, ...defined, ...imported];
    const sizeOfNames = (list: readonly SourceSymbol[]): number =>
      list.reduce((size, { id }) => size + names.length(id) + 1, 0);
    const definedStart = numbering
      ? commons.reduce((size, _, i) => size + anonymousNameLength(numbering.first + i) + 1, 0)
      : sizeOfNames(commons);
    const definedEnd = definedStart + sizeOfNames(defined);
    const strings = new Uint8Array(definedEnd + sizeOfNames(imported));
    const records = new Uint8Array(sources.length * layoutsFor(this.target.wordSize).sym.size);
    const extendedIndexes = new Uint8Array(sources.length * EXTENDED_INDEX_SIZE);
    const writer = new SymbolWriter(records, extendedIndexes, this.target);

    let at = 0;
    sources.forEach((source, i) => {
      const name = end.symbolNamesStart + at;
      if (numbering && i < commons.length)
        at = writeAnonymousName(numbering.prefix, numbering.first + i, strings, at) + 1;
      else at += names.copy(source.id, strings, at) + 1;
      if (i < commons.length) this.writeHiddenCommon(writer, i, name, source);
      else if (i < commons.length + defined.length) this.writeDefinition(writer, i, name, source);
      else this.writeImport(writer, i, name, source);
    });
    return {
      indexByName: this.indexNames(sources),
      firstGlobal: end.firstSymbol + commons.length,
      symbolCount: end.firstSymbol + sources.length,
      records,
      extendedIndexes,
      names: strings,
      defined: { bytes: strings.subarray(definedStart, definedEnd), count: defined.length },
      commonSections: commons.map((source) => this.storageFor(source)),
      commonIds: commons.map(({ id }) => id),
      diagnostics: this.diagnostics,
    };
  }

  /** In the order of the objects, since the names' numbers depend on the order of the command line. */
  private findSources(): { commons: SourceSymbol[]; defined: SourceSymbol[]; imported: SourceSymbol[] } {
    const { columns, objects, names } = this.resolution;
    const found = { commons: [] as SourceSymbol[], defined: [] as SourceSymbol[], imported: [] as SourceSymbol[] };
    const isImported = new Uint8Array(names.count);
    this.plans.forEach(({ globalCandidates, symbolNameIds }, position) => {
      for (const symbol of globalCandidates) {
        const id = symbolNameIds[symbol];
        if (columns.definer[id] === NO_DEFINER) {
          if (isImported[id] === 0) found.imported.push({ id, position, symbol });
          isImported[id] = 1;
          this.recordReference(id, position, symbol);
          continue;
        }
        const source = { id, position, symbol };
        if (this.open(position).object.symbols.isCommon(symbol)) this.recordCommon(source);
        if (
          columns.definer[id] !== position ||
          objects[position].member.globals.tableIndex(columns.definition[id]) !== symbol
        )
          continue;
        (staysGlobal(columns.scope[id]) ? found.defined : found.commons).push(source);
      }
    });
    return found;
  }

  /** Most references have no type, so any that has one gives it to the import. A thread-local one has the last word. */
  private recordReference(id: number, position: number, symbol: number): void {
    const { symbols } = this.open(position).object;
    const type = referenceType(symbols.type(symbol));
    if (this.importTypes[id] === C.STT_NOTYPE || type === C.STT_TLS) this.importTypes[id] = type;
    // On AArch64 and RISC-V a bit says that lazy binding must spare the function's registers. On PowerPC the bits of a
    // discarded definition locate its local entry point, which says nothing about the definition that replaces it.
    if (this.target.machine === C.EM_PPC64 && !symbols.isUndefined(symbol)) return;
    this.importOthers[id] |= symbols.other(symbol) & ~C.VISIBILITY_BITS;
  }

  /**
   * Records a common's alignment, which is its `st_value`, since the strictest of a name's commons counts. Warns if a
   * smaller definition has won the name.
   */
  private recordCommon({ id, position, symbol }: SourceSymbol): void {
    const { columns, objects, names } = this.resolution;
    const { symbols, place } = this.open(position).object;
    const alignment = symbols.value(symbol) || 1;
    if (!isAlignment(alignment)) throw badAlignment(place, `the common "${names.text(id)}"`, alignment);
    this.commonAlignments.set(id, Math.max(this.commonAlignments.get(id) ?? 1, alignment));
    if (symbols.reservedIndex(symbol) === C.SHN_COMMON) this.nearCommons.add(id);
    if (columns.binding[id] === Binding.Common || columns.flags[id] & SymbolFlag.VersionAlias) return;
    const definer = this.open(columns.definer[id]).object;
    const size = definer.symbols.size(objects[columns.definer[id]].member.globals.tableIndex(columns.definition[id]));
    // Assembly often leaves a size out.
    if (size === 0 || size >= symbols.size(symbol)) return;
    this.diagnostics.push(
      commonTooLarge(names.text(id), { place, size: symbols.size(symbol) }, { place: definer.place, size }),
    );
  }

  private indexNames(sources: readonly SourceSymbol[]): Int32Array {
    const { columns, objects, names } = this.resolution;
    const indexByName = sharedInt32s(names.count).fill(NO_INDEX);
    sources.forEach(({ id }, i) => (indexByName[id] = this.layout.end.firstSymbol + i));
    this.plans.forEach(({ hiddenDefinitions, symbolNameIds, symbolSlots }, position) => {
      const { firstSymbol } = this.layout.placements[position];
      for (const symbol of hiddenDefinitions) indexByName[symbolNameIds[symbol]] = firstSymbol + symbolSlots[symbol];
    });
    for (let id = 0; id < names.count; id++) {
      if (!(columns.flags[id] & SymbolFlag.VersionAlias)) continue;
      const { member, nameIds } = objects[columns.definer[id]];
      // `foo` and `foo@V2` stand for the symbol `foo@@V2`, whose record directly precedes theirs.
      let record = columns.definition[id];
      while (member.globals.flags(record) & SymbolFlag.VersionAlias) record--;
      indexByName[id] = indexByName[nameIds[record]];
    }
    return indexByName;
  }

  private writeHiddenCommon(
    writer: SymbolWriter,
    i: number,
    name: number,
    { id, position, symbol }: SourceSymbol,
  ): void {
    const type = this.resolution.columns.flags[id] & SymbolFlag.ThreadLocal ? C.STT_TLS : C.STT_OBJECT;
    writer.set(i, name, C.STB_LOCAL, type, C.STV_DEFAULT, this.layout.end.firstSection + i);
    writer.setExtent(i, 0, this.open(position).object.symbols.size(symbol));
  }

  private storageFor({ id, position, symbol }: SourceSymbol): SyntheticSection {
    const threadLocal = this.resolution.columns.flags[id] & SymbolFlag.ThreadLocal;
    const [name, flags] = threadLocal
      ? [".tbss", C.SHF_TLS]
      : this.nearCommons.has(id)
        ? [".bss", 0]
        : [".lbss", C.SHF_X86_64_LARGE];
    return {
      name,
      type: C.SHT_NOBITS,
      flags: C.SHF_ALLOC | C.SHF_WRITE | flags,
      contents: NO_BYTES,
      size: this.open(position).object.symbols.size(symbol),
      alignment: this.commonAlignments.get(id),
    };
  }

  private writeDefinition(writer: SymbolWriter, i: number, name: number, { id, position, symbol }: SourceSymbol): void {
    const placed = this.open(position);
    const { symbols } = placed.object;
    const other = (symbols.other(symbol) & ~C.VISIBILITY_BITS) | this.visibilityOf(id);
    placed.copySymbol(symbol, writer, i, name, this.bindingOf(id, position, symbol), other);
    if (!symbols.isCommon(symbol)) return;
    writer.setExtent(i, this.commonAlignments.get(id) ?? 1, symbols.size(symbol));
    if (this.nearCommons.has(id)) writer.setReservedIndex(i, C.SHN_COMMON);
  }

  private bindingOf(id: number, position: number, symbol: number): number {
    const { columns, objects } = this.resolution;
    const { object, plan } = this.open(position);
    const binding = object.symbols.binding(symbol);
    // Only its COMDAT group kept such a symbol from clashing with the app's copy. If the group is no longer COMDAT, the
    // symbol must be weak instead.
    const wasInComdat = objects[position].member.globals.group(columns.definition[id]) >= 0;
    if (wasInComdat && plan.groupFates[object.symbols.section(symbol)] !== Fate.ComdatGroup) return C.STB_WEAK;
    return binding === C.STB_GLOBAL && columns.binding[id] === Binding.Weak ? C.STB_WEAK : binding;
  }

  private writeImport(writer: SymbolWriter, i: number, name: number, { id }: SourceSymbol): void {
    const { flags, scope } = this.resolution.columns;
    const binding =
      scope[id] === Scope.Imported && !(flags[id] & SymbolFlag.StrongReference) ? C.STB_WEAK : C.STB_GLOBAL;
    writer.set(i, name, binding, this.importTypes[id], this.importOthers[id] | this.visibilityOf(id));
  }

  private visibilityOf(id: number): number {
    const flags = this.resolution.columns.flags[id];
    if (flags & SymbolFlag.HiddenVisibility) return C.STV_HIDDEN;
    return flags & SymbolFlag.ProtectedVisibility ? C.STV_PROTECTED : C.STV_DEFAULT;
  }

  private open(position: number): PlacedObject {
    const { bytes, place } = this.resolution.objects[position].member;
    const { placements, joined } = this.layout;
    return (this.opened[position] ??= new PlacedObject(
      new ElfObject(bytes, place),
      this.plans[position],
      placements[position],
      joined,
    ));
  }
}
