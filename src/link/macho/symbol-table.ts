// Builds the output's symbol table from the plans and the layout. This is where hiding takes effect: a definition whose
// name does not stay global is written as a local symbol.
import { type NameList, nameListOf } from "../../formats/ar/name-list.js";
import { bufferOf } from "../../formats/bytes.js";
import * as C from "../../formats/macho/constants.js";
import { MAX_RELOCATION_SYMBOLS } from "../../formats/macho/relocations.js";
import { nlistSize, SymbolWriter } from "../../formats/macho/symbol-table.js";
import type { ObjectDescription } from "../../formats/macho/write-commands.js";
import { SymbolFlag } from "../../model/global-symbols.js";
import type { Resolution } from "../../model/resolution.js";
import type { RenamedSymbol } from "../../model/stripping.js";
import { sharedBytes, sharedInt32s } from "../../workers/shared-memory.js";
import { type Definition, type GlobalEntry, listGlobals, resolveAliases } from "./global-entries.js";
import type { Layout } from "./layout.js";
import { tooLarge } from "./limits.js";
import { type CommonSymbol, type Fragment, NO_NAME, NO_PART, NO_SYMBOL, OMITTED, PendingDesc, SYMBOL } from "./plan.js";
import { isObjcClass, PrivateNames, escapeThinLtoSuffix } from "./private-names.js";
import { LABEL_BYTES, StringTable } from "./string-table.js";
import { StrippedNames } from "./stripped-names.js";

export interface SymbolTableInput {
  readonly resolution: Resolution;
  readonly fragments: readonly Fragment[];
  readonly layout: Layout;
  readonly commons: ReadonlyMap<number, CommonSymbol>;
  readonly runtimeTypeNames: readonly number[];
  readonly pointerSize: number;
  readonly subsections: boolean;
  readonly hasDwarf: boolean;
  readonly stripNames: boolean;
}

export interface OutputSymbols {
  readonly records: Uint8Array;
  readonly strings: Uint8Array;
  readonly counts: ObjectDescription["symbolCounts"];
  /**
   * The writer turns each relocation's `SymbolTarget` into an index in the output through these: one is by global name,
   * the other by fragment and then by planned symbol.
   */
  readonly indexByName: Int32Array;
  readonly indexByPlan: readonly Int32Array[];
  /** What the archive's index lists. */
  readonly defined: NameList;
  /** With `stripNames`: pairs each new name with the old one, which takes a string for each. */
  readonly listRenamed?: () => RenamedSymbol[];
}

/** The string table, and by output symbol the offset of its name there. */
interface Names {
  readonly strings: Uint8Array;
  readonly nameOffsets: Uint32Array;
}

const N_DESC_BITS = 0xffff;

/**
 * `LC_DYSYMTAB` needs three groups: the locals, in the order of their objects; the defined externals; the undefined.
 */
export function buildSymbolTable(input: SymbolTableInput): OutputSymbols {
  return new SymbolTableBuilder(input).build();
}

class SymbolTableBuilder {
  private readonly indexByName: Int32Array;
  private readonly indexByPlan: Int32Array[];
  /** By name: the fragment that defines it, and where in that fragment's records. */
  private readonly definingFragment: Int32Array;
  private readonly definingRecord: Int32Array;
  /** What `indexByPlan` divides among the fragments. */
  private readonly plannedIndexes: Int32Array;
  /** The planned symbols that get an entry of their own, which are all but the `OMITTED`. */
  private plannedCount: number;
  private readonly privateNames: PrivateNames;

  constructor(private readonly input: SymbolTableInput) {
    const count = input.resolution.names.count + input.runtimeTypeNames.length;
    this.privateNames = new PrivateNames(input.resolution);
    this.indexByName = sharedInt32s(count).fill(NO_SYMBOL);
    this.definingFragment = new Int32Array(count).fill(NO_SYMBOL);
    this.definingRecord = new Int32Array(count);
    this.plannedCount = input.fragments.reduce((sum, { symbols }) => sum + symbols.length / SYMBOL.STRIDE, 0);
    this.plannedIndexes = sharedInt32s(this.plannedCount);
    let used = 0;
    this.indexByPlan = input.fragments.map(({ symbols }) =>
      this.plannedIndexes.subarray(used, (used += symbols.length / SYMBOL.STRIDE)),
    );
  }

  build(): OutputSymbols {
    const { resolution, fragments, commons, runtimeTypeNames, pointerSize, stripNames } = this.input;
    const stripped = stripNames ? new StrippedNames(resolution, fragments) : undefined;
    this.findDefinitions();
    const aliases = resolveAliases(resolution);
    const definitionOf = (id: number): Definition | undefined => this.definitionOf(id);
    const lists = listGlobals({
      resolution,
      aliases,
      commons,
      runtimeTypeNames,
      privateNameOf: (id) => stripped?.takeName() ?? this.privateNames.of(id),
      definitionOf,
    });
    const globals = [...lists.defined, ...lists.undefined];
    const localCount = this.assignIndexes(globals, aliases);
    if (localCount + globals.length > MAX_RELOCATION_SYMBOLS) throw tooLarge("there are more than 2^24 symbols");

    const { strings, nameOffsets } = stripped
      ? this.assignStrippedNames(stripped, globals, localCount)
      : this.assignNames(globals, localCount);
    const records = sharedBytes((localCount + globals.length) * nlistSize(pointerSize));
    const writer = new SymbolWriter(records, pointerSize);
    this.forEachLocal(localCount, (index, fragment, at) => {
      const { sectionNumber, value, desc } = this.definitionAt(fragment, at);
      writer.set(
        index,
        nameOffsets[index],
        sectionNumber === C.NO_SECT ? C.N_ABS : C.N_SECT,
        sectionNumber,
        desc & N_DESC_BITS,
        value,
      );
    });
    globals.forEach(({ type, sectionNumber, desc, value, aliased }, i) => {
      const stored = aliased === undefined ? value : nameOffsets[this.indexByName[aliased]];
      writer.set(localCount + i, nameOffsets[localCount + i], type, sectionNumber, desc & N_DESC_BITS, stored);
    });

    return {
      records,
      strings,
      counts: { local: localCount, external: lists.defined.length, undefined: lists.undefined.length },
      indexByName: this.indexByName,
      indexByPlan: this.indexByPlan,
      // A common is listed too, or nothing could load the object through it.
      defined: nameListOf(
        [...lists.defined, ...lists.undefined.filter(({ value }) => value !== 0)].map(({ name }) => name),
      ),
      listRenamed: stripped && (() => this.listRenamed({ strings, nameOffsets })),
    };
  }

  private findDefinitions(): void {
    this.input.fragments.forEach(({ symbols }, fragment) => {
      for (let at = 0; at < symbols.length; at += SYMBOL.STRIDE) {
        const id = symbols[at + SYMBOL.nameId];
        if (symbols[at + SYMBOL.part] === OMITTED) this.plannedCount--;
        if (id === NO_NAME) continue;
        this.definingFragment[id] = fragment;
        this.definingRecord[id] = at;
      }
    });
  }

  /** Fills in `indexByName` and `indexByPlan`, and returns the number of locals. */
  private assignIndexes(globals: readonly GlobalEntry[], aliases: ReadonlyMap<number, number>): number {
    const { indexByName } = this;
    const localCount =
      this.plannedCount - globals.filter(({ nameId }) => this.definingFragment[nameId] !== NO_SYMBOL).length;
    globals.forEach(({ nameId }, i) => (indexByName[nameId] = localCount + i));
    const standIn = (planned: number): number => (planned === NO_SYMBOL ? NO_SYMBOL : this.plannedIndexes[planned]);
    let next = 0;
    this.input.fragments.forEach(({ symbols }, fragment) => {
      const indexes = this.indexByPlan[fragment];
      for (let i = 0; i < indexes.length; i++) {
        const at = i * SYMBOL.STRIDE;
        const id = symbols[at + SYMBOL.nameId];
        if (symbols[at + SYMBOL.part] === OMITTED) indexes[i] = standIn(symbols[at + SYMBOL.offset]);
        else if (id === NO_NAME) indexes[i] = next++;
        else indexes[i] = indexByName[id] === NO_SYMBOL ? (indexByName[id] = next++) : indexByName[id];
      }
    });
    // Linkers ignore a local N_INDR, so a hidden alias vanishes and its references go to its target.
    for (const [alias, target] of aliases)
      if (indexByName[alias] === NO_SYMBOL) indexByName[alias] = indexByName[target];
    return localCount;
  }

  /**
   * Builds the string table. Of several symbols with one name, the first to be added keeps it and the others get a
   * suffix. So those that are or were external are added first, and only the inputs' own locals are renamed. A
   * local personality routine is the exception: it keeps its name even if that repeats another.
   */
  private assignNames(globals: readonly GlobalEntry[], localCount: number): Names {
    const { fragments, resolution, hasDwarf, pointerSize } = this.input;
    const strings = new StringTable(localCount + globals.length);
    const declared = new Int32Array(localCount + globals.length);
    const wasExternal = new Uint8Array(localCount + globals.length).fill(1, localCount);
    globals.forEach(({ name }, i) => (declared[localCount + i] = strings.declareName(name)));
    const personalities = new Set<number>();
    const declareHidden = (id: number): number =>
      isObjcClass(resolution.names, id)
        ? strings.declareName(this.privateNames.of(id))
        : strings.declareGlobal(resolution.names, id);
    this.forEachLocal(localCount, (index, fragment, at) => {
      const { symbols, strings: source } = fragments[fragment];
      const id = symbols[at + SYMBOL.nameId];
      const start = symbols[at + SYMBOL.nameStart];
      wasExternal[index] = id === NO_NAME ? 0 : 1;
      const length = symbols[at + SYMBOL.nameLength];
      const isPersonality = (symbols[at + SYMBOL.desc] & PendingDesc.LocalPersonality) !== 0;
      if (isPersonality) personalities.add(index);
      const respelled =
        hasDwarf && !isPersonality ? escapeThinLtoSuffix(this.plannedName(fragments[fragment], at)) : undefined;
      if (respelled !== undefined) declared[index] = strings.declareName(respelled);
      else if (id !== NO_NAME) declared[index] = declareHidden(id);
      else if (start < 0) declared[index] = strings.declareLabel(~start);
      else declared[index] = strings.declare(source, start, length, symbols[at + SYMBOL.hash]);
    });

    const nameOffsets = new Uint32Array(declared.length);
    // A type name that is imported beside its hidden copy must be the one that keeps the name.
    for (const i of this.indexByName.subarray(resolution.names.count)) nameOffsets[i] = strings.add(declared[i]);
    for (let i = 0; i < declared.length; i++)
      if (wasExternal[i] && nameOffsets[i] === 0) nameOffsets[i] = strings.add(declared[i]);
    for (const i of personalities) nameOffsets[i] = strings.addUnchanged(declared[i]);
    for (let i = 0; i < declared.length; i++) if (nameOffsets[i] === 0) nameOffsets[i] = strings.add(declared[i]);
    return { strings: strings.finish(pointerSize), nameOffsets };
  }

  /** Builds the string table with new names for the locals. ld64 finds a local personality routine by its old one. */
  private assignStrippedNames(strings: StrippedNames, globals: readonly GlobalEntry[], localCount: number): Names {
    const { fragments, layout, pointerSize } = this.input;
    const nameOffsets = new Uint32Array(localCount + globals.length);
    this.forEachLocal(localCount, (index, fragment, at) => {
      const { sectionNumber, desc } = this.definitionAt(fragment, at);
      const name = this.plannedName(fragments[fragment], at);
      nameOffsets[index] =
        desc & PendingDesc.LocalPersonality
          ? strings.addUnchanged(name)
          : strings.addInPlaceOf(
              name,
              sectionNumber === C.NO_SECT ? undefined : layout.sections[sectionNumber - 1].name,
            );
    });
    globals.forEach(({ name }, i) => (nameOffsets[localCount + i] = strings.addUnchanged(name)));
    return { strings: strings.finish(pointerSize), nameOffsets };
  }

  /** Leaves out the labels that the link added, which no member had, and those that went with their bytes. */
  private listRenamed({ strings, nameOffsets }: Names): RenamedSymbol[] {
    const { objects, columns } = this.input.resolution;
    const newNames = bufferOf(strings);
    const renamed: RenamedSymbol[] = [];
    this.input.fragments.forEach((fragment, position) => {
      this.indexByPlan[position].forEach((index, i) => {
        const at = i * SYMBOL.STRIDE;
        if (fragment.symbols[at + SYMBOL.nameStart] < 0 || fragment.symbols[at + SYMBOL.part] === OMITTED) return;
        const name = bufferOf(this.plannedName(fragment, at)).toString();
        const newName = newNames.toString("utf8", nameOffsets[index], strings.indexOf(0, nameOffsets[index]));
        if (newName === name) return;
        // A hidden common's storage is in a fragment of the link's own.
        const id = fragment.symbols[at + SYMBOL.nameId];
        const member = id === NO_NAME ? fragment.place : objects[columns.definer[id]].member.place;
        renamed.push({ name, newName, member });
      });
    });
    return renamed;
  }

  private plannedName({ symbols, strings }: Fragment, at: number): Uint8Array {
    const id = symbols[at + SYMBOL.nameId];
    if (id !== NO_NAME) return this.input.resolution.names.bytes(id);
    const start = symbols[at + SYMBOL.nameStart];
    return start < 0 ? LABEL_BYTES[~start] : strings.subarray(start, start + symbols[at + SYMBOL.nameLength]);
  }

  private forEachLocal(localCount: number, visit: (index: number, fragment: number, at: number) => void): void {
    this.indexByPlan.forEach((indexes, fragment) => {
      const { symbols } = this.input.fragments[fragment];
      for (let i = 0, at = 0; i < indexes.length; i++, at += SYMBOL.STRIDE)
        if (indexes[i] < localCount && symbols[at + SYMBOL.part] !== OMITTED) visit(indexes[i], fragment, at);
    });
  }

  private definitionOf(id: number): Definition | undefined {
    const fragment = this.definingFragment[id];
    return fragment === NO_SYMBOL ? undefined : this.definitionAt(fragment, this.definingRecord[id]);
  }

  /** Gives the planned symbol whose record starts at `at` its address, and settles its `PendingDesc` bits. */
  private definitionAt(fragment: number, at: number): Definition {
    const { fragments, layout, subsections, resolution } = this.input;
    const { symbols, absoluteValues } = fragments[fragment];
    const part = symbols[at + SYMBOL.part];
    const offset = symbols[at + SYMBOL.offset];
    const id = symbols[at + SYMBOL.nameId];
    let desc = symbols[at + SYMBOL.desc];
    if (part === NO_PART) return { sectionNumber: C.NO_SECT, value: absoluteValues[offset], desc };

    const { sectionNumber, address, needsNoDeadStrip, nextAddress } = layout.placements[fragment][part];
    const value = address + offset;
    // A label at a contribution's end shares its address with the next contribution. As an alt entry it would tie that
    // one's first atom to this one's last.
    if (value === nextAddress) desc &= ~C.N_ALT_ENTRY;
    else if (desc & PendingDesc.Chained && subsections) desc |= C.N_ALT_ENTRY;
    if (needsNoDeadStrip && !(desc & PendingDesc.Overridden)) desc |= C.N_NO_DEAD_STRIP;
    if (id !== NO_NAME && resolution.columns.flags[id] & SymbolFlag.NoDeadStrip) desc |= C.N_NO_DEAD_STRIP;
    return { sectionNumber, value, desc };
  }
}
