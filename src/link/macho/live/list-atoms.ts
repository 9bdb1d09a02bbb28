// The worker task that lists one object's atoms, its roots and the edges between them, for the search in link/live.
// The rules are ld64's for -dead_strip. Where those could part bytes that the code needs side by side, more is kept.
import * as C from "../../../formats/macho/constants.js";
import { isIntel } from "../../../formats/macho/cpu.js";
import type { MachOObject } from "../../../formats/macho/read.js";
import { RelocationCursor } from "../../../formats/macho/relocation-cursor.js";
import { isExtern, isPcrel, symbolnumOf } from "../../../formats/macho/relocations.js";
import { GlobalSymbols, NO_TABLE_INDEX, SymbolFlag } from "../../../model/global-symbols.js";
import { type NameColumns, Scope } from "../../../model/resolution.js";
import { scratchBytes, scratchInt32s, withScratch } from "../../../workers/scratch-memory.js";
import { SharedArena } from "../../../workers/shared-memory.js";
import type { Task } from "../../../workers/task.js";
import { type AtomGraph, AtomGraphBuilder, nameNode, nameOfNode } from "../../live/atom-graph.js";
import type { ObjectInput, PlanRequest } from "../../object-input.js";
import { MAX_IMMEDIATE_SIZE } from "../drop-duplicates.js";
import { type InputObject, readObject } from "../input-object.js";
import { NO_NAME, NO_SECTION, NO_SYMBOL } from "../plan.js";
import { isCopied } from "../section-rules.js";
import { readUnwindRecords, type UnwindRecord, type UnwindRecords } from "../unwind-records.js";
import { type AtomBounds, AtomTable, divideIntoAtoms, Retention, retentionOf } from "./atom-table.js";
import { Ties } from "./ties.js";

export interface ListedAtoms {
  readonly bounds: AtomBounds;
  readonly graph: AtomGraph;
}

/** For a symbol that stands for no bytes and no name, such as a local absolute one. */
const NO_NODE = 2 ** 31 - 1;

export const LIST_MACHO_ATOMS: Task<PlanRequest, ListedAtoms[]> = { name: "listMachOAtoms", run: listAtoms };

function listAtoms({ objects, columns, stripDebug }: PlanRequest): ListedAtoms[] {
  const arena = new SharedArena();
  const builder = new AtomGraphBuilder();
  return objects.map((input) =>
    withScratch(() => {
      const read = readObject(input, columns, stripDebug, arena);
      const bounds = divideIntoAtoms(read.object, read.rules, read.symbols, arena);
      const atoms = new AtomTable(read.object.sections, bounds);
      new EdgeLister(read, atoms, columns, builder).list(input);
      return { bounds, graph: builder.finish(atoms.count, arena) };
    }),
  );
}

class EdgeLister {
  private readonly object: MachOObject;
  /** By symbol: the atom that holds it in this object, or `NO_NODE`. */
  private readonly homes: Int32Array;
  private readonly ties: Ties;

  constructor(
    private readonly read: InputObject,
    private readonly atoms: AtomTable,
    private readonly columns: NameColumns,
    private readonly graph: AtomGraphBuilder,
  ) {
    this.object = read.object;
    this.homes = scratchInt32s(read.object.symbols.count).fill(NO_NODE);
    this.ties = new Ties(read, atoms);
  }

  list(input: ObjectInput): void {
    const { object, rules } = this.read;
    const copied = rules.flatMap((rule, section) => (isCopied(rule) ? section : []));
    for (const section of copied) this.listSymbols(section);
    for (const section of copied) this.listSection(section);
    this.listNames(input);
    this.listUnwindRecords(readUnwindRecords(object, rules));
    this.ties.list(this.graph);
  }

  private listSymbols(section: number): void {
    const { atoms, graph } = this;
    const { symbols } = this.read;
    let atom = atoms.first(section);
    for (const symbol of symbols.bySection[section]) {
      while (atom + 1 < atoms.end(section) && atoms.startOf(atom + 1) <= symbols.offsets[symbol]) atom++;
      this.homes[symbol] = atom;
      const id = symbols.nameIds[symbol];
      if (symbols.wins[symbol]) graph.addEdge(nameNode(id), atom);
      // Planning may send the references to a duplicate's local aliases to the copy that won.
      else if (id !== NO_NAME) graph.addEdge(atom, nameNode(id));
      if (this.object.symbols.desc(symbol) & (C.N_NO_DEAD_STRIP | C.REFERENCED_DYNAMICALLY)) {
        graph.addRoot(this.nodeOf(symbol));
      }
    }
  }

  /** What is known of the names that lie in no section: commons, absolute symbols, aliases and imports. */
  private listNames({ globals: data, nameIds }: ObjectInput): void {
    const { graph } = this;
    const globals = new GlobalSymbols(data);
    const isRelocated = findRelocatedSymbols(this.object);
    const aliased = new Set(nameIds.filter((_, i) => globals.tableIndex(i) === NO_TABLE_INDEX));
    for (let i = 0; i < globals.count; i++) {
      const symbol = globals.tableIndex(i);
      const name = nameNode(nameIds[i]);
      // Such a record is the target of the alias before it, or the class of the class stub before it.
      if (symbol === NO_TABLE_INDEX) graph.addEdge(nameNode(nameIds[i - 1]), name);
      else if (globals.flags(i) & SymbolFlag.NoDeadStrip) graph.addRoot(name);
      else if (globals.flags(i) & SymbolFlag.StrongReference && !isRelocated[symbol] && !aliased.has(nameIds[i])) {
        // An import that nothing names is there for its own sake, as `.reference` makes one to load a member.
        graph.addRoot(name);
      }
    }
  }

  private listSection(section: number): void {
    const { atoms, object } = this;
    const retention = retentionOf(object.sections[section], this.read.rules[section]);
    if (retention === Retention.Always) this.graph.addRoot(atoms.first(section));
    if (object.sections[section].relocations.count === 0) return;

    const link = (atom: number, target: number): void => {
      if (target === NO_NODE) return;
      this.graph.addEdge(atom, target);
      if (retention === Retention.WithTargets) this.support(atom, target);
    };
    let atom = atoms.end(section) - 1;
    for (const cursor = new RelocationCursor(object, object.sections[section]); cursor.next();) {
      while (atoms.startOf(atom) > cursor.offset) atom--;
      link(atom, isExtern(cursor.info) ? this.namedTarget(cursor) : this.addressedTarget(cursor));
      if (cursor.subtracts) link(atom, this.subtrahend(cursor.prefix, section));
    }
  }

  /** Only the app's link can tell whether an import is live, so what supports one must get that far. */
  private support(atom: number, target: number): void {
    if (target < 0 && this.columns.scope[nameOfNode(target)] === Scope.Imported) this.graph.addRoot(atom);
    else this.graph.addEdge(target, atom);
  }

  /** A symbol and an addend can reach into another atom, which must then stay at the same distance. */
  private namedTarget(cursor: RelocationCursor): number {
    const { symbols } = this.read;
    const symbol = symbolnumOf(cursor.info);
    const section = symbols.sections[symbol];
    // A difference's addend also holds the distance from its subtrahend to the field.
    const addend = section === NO_SECTION || cursor.subtracts ? 0 : cursor.addend();
    if (addend !== 0) this.ties.tieIfInside(section, symbols.offsets[symbol], symbols.offsets[symbol] + addend);
    return this.nodeOf(symbol);
  }

  /** An address does not say which atom it was computed from, so each atom that it may mean stays. */
  private addressedTarget(cursor: RelocationCursor): number {
    const section = symbolnumOf(cursor.info) - 1;
    const rule = this.read.rules[section];
    // Planning refuses such a reference if its atom is live.
    if (!isCopied(rule)) return NO_NODE;
    if (cursor.subtracts) return this.ties.tieSection(section);
    const offset = cursor.targetOffset();
    const mayFallShort = isIntel(this.object.cpu) && isPcrel(cursor.info) && cursor.kind.role !== "branch";
    // Linkers merge literals and records one by one, so no program can count on a pointer to the end of one.
    const mayBeEnd = rule.role === "atoms";
    this.ties.tie(section, offset - (mayBeEnd ? 1 : 0), offset + (mayFallShort ? MAX_IMMEDIATE_SIZE : 0));
    return this.atoms.at(section, offset);
  }

  /** As in planning, a symbol of the field's own section means this object's copy, even if another won its name. */
  private subtrahend(info: number, section: number): number {
    const index = symbolnumOf(info);
    if (!isExtern(info)) return isCopied(this.read.rules[index - 1]) ? this.ties.tieSection(index - 1) : NO_NODE;
    return this.read.symbols.sections[index] === section ? this.homes[index] : this.nodeOf(index);
  }

  /** The records are no atoms: planning rebuilds them for the functions that survive. */
  private listUnwindRecords({ compact, fdes }: UnwindRecords): void {
    const { atoms, graph } = this;
    const list = ({ function: { section, offset }, length, lsda }: UnwindRecord, personality: number): void => {
      const atom = atoms.at(section, offset);
      if (offset + length > atoms.endOf(section, atom)) this.ties.tie(section, offset, offset + length - 1);
      if (lsda !== undefined) graph.addEdge(atom, atoms.at(lsda.section, lsda.offset));
      if (personality !== NO_SYMBOL && this.nodeOf(personality) !== NO_NODE)
        graph.addEdge(atom, this.nodeOf(personality));
    };
    for (const record of compact) list(record, record.personality);
    for (const fde of fdes)
      list(fde, fde.cie.personalityField === 0 ? NO_SYMBOL : symbolnumOf(fde.cie.personalityInfo));
  }

  /** Where a reference to the symbol leads. */
  private nodeOf(symbol: number): number {
    const id = this.read.symbols.nameIds[symbol];
    return id === NO_NAME ? this.homes[symbol] : nameNode(id);
  }
}

/** By symbol: 1 if a relocation of any section names it. */
function findRelocatedSymbols({ sections, symbols }: MachOObject): Uint8Array {
  const found = scratchBytes(symbols.count);
  for (const { relocations } of sections) {
    for (let i = 0; i < relocations.count; i++) {
      const info = relocations.info(i);
      if (isExtern(info)) found[symbolnumOf(info)] = 1;
    }
  }
  return found;
}
