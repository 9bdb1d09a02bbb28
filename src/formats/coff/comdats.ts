// The COMDATs of a COFF object. Each is one section, whose own symbol says what a linker does with two copies. The next
// symbol in that section, its leader, is the name by which copies are matched. An associative one has no leader, and
// stays or goes with another section.
import { IMAGE_COMDAT_SELECT_ASSOCIATIVE, IMAGE_COMDAT_SELECT_NODUPLICATES } from "./constants.js";
import type { CoffObject } from "./read.js";

export const NO_LEADER = -1;

export class Comdats {
  /** All three are by section number. */
  private readonly selections: Uint8Array;
  private readonly leaders: Int32Array;
  /** The section at the end of its chain of associations, which may be itself. */
  private readonly roots: Int32Array;

  constructor({ sections, symbols }: CoffObject) {
    const selections = (this.selections = new Uint8Array(sections.count + 1));
    const leaders = (this.leaders = new Int32Array(sections.count + 1).fill(NO_LEADER));
    const roots = (this.roots = new Int32Array(sections.count + 1).map((_, section) => section));
    for (let i = 0; i < symbols.count; i = symbols.next(i)) {
      const section = symbols.section(i);
      if (!sections.has(section) || !sections.isComdat(section)) continue;
      if (selections[section] !== 0) {
        if (leaders[section] === NO_LEADER) leaders[section] = i;
      } else if (symbols.definesSection(i)) {
        selections[section] = symbols.selection(i);
        const parent = selections[section] === IMAGE_COMDAT_SELECT_ASSOCIATIVE ? symbols.associatedSection(i) : 0;
        if (sections.has(parent)) roots[section] = parent;
      }
    }
    // Only a parent that is associative itself must come first, so one pass reaches the end of every chain.
    for (let section = 1; section <= sections.count; section++) roots[section] = roots[roots[section]];
  }

  /**
   * Whether a linker keeps one of several copies. With /Gy or -ffunction-sections an ordinary function is a COMDAT too,
   * so that it can be dropped, but a second copy of it is an error.
   */
  isFolded(section: number): boolean {
    return this.selections[this.roots[section]] > IMAGE_COMDAT_SELECT_NODUPLICATES;
  }

  /** The symbol that decides whether the section stays. MinGW's unwind data has none, and goes by its section's name. */
  leader(section: number): number {
    return this.leaders[this.roots[section]];
  }
}
