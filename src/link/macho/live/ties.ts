// Finds the neighbouring atoms that must stay or go together, because something counts on the distance between them
// and no relocation would correct it.
import { forEachPcRelativeOperand } from "../../../formats/macho/arm64-operands.js";
import { isIntel } from "../../../formats/macho/cpu.js";
import { readDataInCode } from "../../../formats/macho/data-in-code.js";
import { holdsCode } from "../../../formats/macho/section.js";
import { scratchBytes } from "../../../workers/scratch-memory.js";
import type { AtomGraphBuilder } from "../../live/atom-graph.js";
import { sectionAt } from "../code-annotations.js";
import type { InputObject } from "../input-object.js";
import { NO_SECTION } from "../plan.js";
import type { AtomTable } from "./atom-table.js";

export class Ties {
  /** By atom: 1 if it is tied to the next. */
  private readonly tied: Uint8Array;

  constructor(
    private readonly read: InputObject,
    private readonly atoms: AtomTable,
  ) {
    this.tied = scratchBytes(atoms.count);
  }

  /** Ties the atoms that hold two offsets, and all between them. */
  tie(section: number, one: number, other: number): void {
    const first = this.atoms.at(section, Math.min(one, other));
    const last = this.atoms.at(section, Math.max(one, other));
    if (first < last) this.tied.fill(1, first, last);
  }

  /** A target outside the section is a bias or a tag on the address, and says nothing of any atom. */
  tieIfInside(section: number, offset: number, target: number): void {
    if (target >= 0 && target < this.read.object.sections[section].size) this.tie(section, offset, target);
  }

  /** Returns an atom that then stands for the whole section. */
  tieSection(section: number): number {
    this.tie(section, 0, this.read.object.sections[section].size);
    return this.atoms.first(section);
  }

  /** Adds the ties that relocations do not show, and turns all into edges. */
  list(graph: AtomGraphBuilder): void {
    const { object, rules, codeMustStay } = this.read;
    const code = rules.flatMap(({ role }, i) => (role === "atoms" && holdsCode(object.sections[i].flags) ? i : []));
    if (codeMustStay) this.keepAllCode(code, graph);
    else for (const section of code) this.tieResolvedReferences(section);
    this.tieDataInCode();
    for (let atom = this.tied.indexOf(1); atom >= 0; atom = this.tied.indexOf(1, atom + 1)) {
      graph.addEdge(atom, atom + 1);
      graph.addEdge(atom + 1, atom);
    }
  }

  /** The debug info cannot describe code with holes in it, so all the code stays unless the whole object goes. */
  private keepAllCode(code: readonly number[], graph: AtomGraphBuilder): void {
    const heads = code.map((section) => this.tieSection(section));
    if (heads.length === 0) return;
    for (const head of heads) graph.addEdge(heads[0], head);
    for (let atom = 0; atom < this.atoms.count; atom++) graph.addEdge(atom, heads[0]);
  }

  /**
   * LLVM's assembler resolves some references to an "L" label of the same section itself, even from another atom: on
   * arm64 all that are pc-relative, and on x86_64 those from code that no symbol precedes.
   */
  private tieResolvedReferences(section: number): void {
    const { atoms } = this;
    const { object, symbols } = this.read;
    let atom = atoms.first(section);
    if (atom + 1 === atoms.end(section)) return;
    if (isIntel(object.cpu)) {
      const head = symbols.bySection[section].find((symbol) => symbols.isVisibleToLd64(symbol));
      if (head === undefined || symbols.offsets[head] > 0) this.tieSection(section);
      return;
    }
    forEachPcRelativeOperand(object.sections[section].contents, (offset, target) => {
      while (atoms.endOf(section, atom) <= offset) atom++;
      if (target < atoms.startOf(atom) || target >= atoms.endOf(section, atom))
        this.tieIfInside(section, offset, target);
    });
  }

  /** An entry is moved whole, so the bytes that it marks must all stay. */
  private tieDataInCode(): void {
    const { object, rules } = this.read;
    for (const { address, length } of readDataInCode(object.dataInCode)) {
      const section = sectionAt(object, rules, address);
      if (section === NO_SECTION || length === 0) continue;
      const offset = address - object.sections[section].address;
      this.tie(section, offset, offset + length - 1);
    }
  }
}
