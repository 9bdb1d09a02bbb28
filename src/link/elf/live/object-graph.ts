// Lists one object's atoms and edges for dead stripping. An atom is a section, and has that section's index.
// `WHOLE_OBJECT` is live if any of the object's code or data is.
import { append } from "../../../collections/lists-by-key.js";
import { FDE_FUNCTION } from "../../../formats/eh-frame.js";
import * as C from "../../../formats/elf/constants.js";
import type { ElfObject } from "../../../formats/elf/read.js";
import { GlobalSymbols, SymbolFlag } from "../../../model/global-symbols.js";
import type { NameColumns } from "../../../model/resolution.js";
import { scratchBytes, scratchInt32s } from "../../../workers/scratch-memory.js";
import { type AtomGraphBuilder, nameNode } from "../../live/atom-graph.js";
import type { ObjectInput } from "../../object-input.js";
import { findFrame, FRAME, IS_CIE, NO_FRAME, readFrames } from "../eh-frame.js";
import type { InputSymbols } from "../input-symbols.js";
import { Fate, isCopied, isGroup, NO_NAME, type SectionFates, WHOLE_OBJECT } from "../plan.js";
import { missingSymbol } from "../references.js";
import { Role } from "../section-roles.js";
import { Lifetime, lifetimeOf } from "./section-lifetimes.js";

/** The fates are those without dead stripping, so the copies of groups that lost are dropped already. */
export class ObjectGraph {
  /** By symbol: the node that a reference to it leads to. */
  private readonly nodes: Int32Array;
  /** By symbol: the last section whose relocations named it, or 0. */
  private readonly lastUsers: Int32Array;
  private readonly inLoadedGroup: Uint8Array;

  constructor(
    private readonly object: ElfObject,
    private readonly roles: Uint8Array,
    private readonly symbols: InputSymbols,
    private readonly sections: SectionFates,
    private readonly graph: AtomGraphBuilder,
  ) {
    this.nodes = scratchInt32s(object.symbols.count);
    this.lastUsers = scratchInt32s(object.symbols.count);
    this.inLoadedGroup = scratchBytes(object.sectionCount);
  }

  list(input: ObjectInput, columns: NameColumns): void {
    const { object, roles } = this;
    const { fates } = this.sections;
    this.addDefinitions();
    this.addVersionAliases(input, columns);
    for (let section = 1; section < object.sectionCount; section++) {
      if (roles[section] === Role.Group) this.addGroup(section);
    }
    let hasContents = false;
    for (let section = 1; section < object.sectionCount; section++) {
      if (roles[section] === Role.Relocations) this.addRelocations(section);
      else if (fates[section] !== Fate.Dropped && !isGroup(fates[section])) this.addSection(section);
      hasContents ||= isLoadedContent(object, section);
    }
    this.addBareReferences();
    // A member without code or data can be there only for its debug info, or for the names that it asks for.
    if (!hasContents) this.graph.addRoot(WHOLE_OBJECT);
  }

  /** A common or absolute symbol is in no section, so it leads to the whole object. */
  private addDefinitions(): void {
    const { object, roles, graph, nodes } = this;
    const { names, wins } = this.symbols;
    for (let symbol = 1; symbol < nodes.length; symbol++) {
      const section = object.symbols.section(symbol);
      nodes[symbol] = names[symbol] === NO_NAME ? section : nameNode(names[symbol]);
      if (!wins[symbol]) continue;
      graph.addEdge(nodes[symbol], section);
      // With GCC's LTO, one object's debug info refers to another's by a global label.
      if (roles[section] === Role.Dwarf) graph.addRoot(nodes[symbol]);
    }
  }

  /** `foo` and `foo@V2` lead to `foo@@V2`, whose record precedes theirs. */
  private addVersionAliases({ globals: data, nameIds, position }: ObjectInput, { definer }: NameColumns): void {
    const globals = new GlobalSymbols(data);
    for (let i = 0, versioned = 0; i < globals.count; i++) {
      if (!(globals.flags(i) & SymbolFlag.VersionAlias)) versioned = i;
      else if (definer[nameIds[i]] === position) this.graph.addEdge(nameNode(nameIds[i]), nameNode(nameIds[versioned]));
    }
  }

  /** A group stays or goes whole, even one that the output dissolves. */
  private addGroup(group: number): void {
    const { object, graph } = this;
    const { fates } = this.sections;
    const count = object.groupSize(group);
    let flags = 0;
    for (let i = 0; i < count; i++) flags |= object.sectionFlags(object.groupMember(group, i));
    for (let i = 0; i < count; i++) {
      const member = object.groupMember(group, i);
      if (!isCopied(fates[member])) continue;
      graph.addEdge(member, group);
      graph.addEdge(group, member);
      if (flags & C.SHF_ALLOC) this.inLoadedGroup[member] = 1;
    }
    if (isGroup(fates[group])) graph.addEdge(group, this.nodes[object.groupSignature(group)]);
  }

  private addSection(section: number): void {
    const { object, graph } = this;
    const role = this.roles[section];
    // A unit's sections refer to each other, so one that is live needs them all.
    if (role === Role.Dwarf || isLoadedContent(object, section)) graph.addEdge(section, WHOLE_OBJECT);
    // These two are cut record by record.
    if (role === Role.EhFrame || role === Role.CallGraph) return;
    const linked = object.link(section);
    if (linked !== 0) graph.addEdge(section, linked);
    if (object.sectionFlags(section) & C.SHF_INFO_LINK) graph.addEdge(section, object.relocatedSection(section));

    // What is joined is the DWARF that serves only this object.
    const isJoined = this.sections.fates[section] === Fate.Joined;
    const lifetime = isJoined
      ? Lifetime.WithObject
      : lifetimeOf(object, section, role, this.inLoadedGroup[section] === 1);
    if (lifetime === Lifetime.Root) graph.addRoot(section);
    else if (lifetime === Lifetime.WithLinked) graph.addEdge(linked, section);
    else if (lifetime === Lifetime.WithObject) graph.addEdge(WHOLE_OBJECT, section);
  }

  /** Every type counts, since `R_*_NONE` exists to make such an edge. Debug info and profiles keep nothing alive. */
  private addRelocations(table: number): void {
    const { object, graph, nodes, lastUsers } = this;
    const { view } = object;
    const section = object.relocatedSection(table);
    const role = this.roles[section];
    const keepsAlive =
      this.sections.relocationSections[section] === table && role !== Role.Dwarf && role !== Role.CallGraph;
    // Nothing reads such a table unless its section stays, and then planning has refused it.
    if (object.sectionFlags(table) & C.SHF_COMPRESSED) return;
    const format = object.relocationFormat(table);
    const end = object.offset(table) + object.size(table);
    for (let at = object.offset(table); at < end; at += format.entrySize) {
      const symbol = format.symbol(view, at);
      if (symbol >= nodes.length) throw missingSymbol(object, table);
      if (symbol === 0 || lastUsers[symbol] === section) continue;
      lastUsers[symbol] = section;
      if (keepsAlive) graph.addEdge(section, nodes[symbol]);
    }
    if (keepsAlive && role === Role.EhFrame) this.addFrames(section, table);
  }

  /**
   * A function leads to what its FDE names, which is its exception table, and to its CIE's personality routine. The
   * atom of `.eh_frame` itself is live only if code refers to it, as start-up files do, and then it keeps every record.
   */
  private addFrames(section: number, table: number): void {
    const { object, graph, nodes } = this;
    const { view } = object;
    const frames = readFrames(object, section);
    const format = object.relocationFormat(table);
    const start = object.offset(table);
    const end = start + object.size(table);
    // By record: the section of an FDE's function.
    const functions = scratchInt32s(frames.length / FRAME.STRIDE);
    // The other relocations, each as a frame and a node. They need not come after the one for the function.
    const [ofCies, ofFdes]: number[][] = [[], []];
    for (let at = start; at < end; at += format.entrySize) {
      const offset = format.offset(view, at);
      const frame = findFrame(frames, offset);
      const symbol = format.symbol(view, at);
      const target = object.symbols.section(symbol);
      // Where code is relaxed, a distance is a pair of relocations, one of which may name a label in this section.
      if (frame === NO_FRAME || symbol === 0 || target === section) continue;
      if (frames[frame + FRAME.cie] === IS_CIE) ofCies.push(frame, nodes[symbol]);
      else if (offset !== frames[frame + FRAME.inputOffset] + FDE_FUNCTION) ofFdes.push(frame, nodes[symbol]);
      else if (format.type(view, at) !== C.R_NONE) functions[frame / FRAME.STRIDE] = target;
    }

    for (let i = 0; i < ofFdes.length; i += 2) {
      const described = functions[ofFdes[i] / FRAME.STRIDE];
      if (described !== C.SHN_UNDEF) graph.addEdge(described, ofFdes[i + 1]);
    }
    if (ofCies.length === 0) return;
    const byCie = new Map<number, number[]>();
    for (let i = 0; i < ofCies.length; i += 2) append(byCie, ofCies[i], ofCies[i + 1]);
    functions.forEach((described, record) => {
      if (described === C.SHN_UNDEF) return;
      byCie.get(frames[record * FRAME.STRIDE + FRAME.cie])?.forEach((node) => graph.addEdge(described, node));
    });
  }

  /**
   * An undefined symbol that no relocation names is there for the linker: `_GLOBAL_OFFSET_TABLE_`, `__tls_get_addr`
   * where a relocation implies the call, or a name that loads a runtime's member. It stays as long as its object does.
   */
  private addBareReferences(): void {
    const { object, nodes, lastUsers } = this;
    for (let symbol = 1; symbol < nodes.length; symbol++) {
      if (lastUsers[symbol] === 0 && nodes[symbol] < 0 && object.symbols.isUndefined(symbol))
        this.graph.addEdge(WHOLE_OBJECT, nodes[symbol]);
    }
  }
}

function isLoadedContent(object: ElfObject, section: number): boolean {
  return (object.sectionFlags(section) & C.SHF_ALLOC) !== 0 && object.size(section) > 0;
}
