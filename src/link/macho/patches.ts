import { NO_PART } from "./plan.js";

/** The relocations and fixups of one contribution, as they are planned. */
export class Patches {
  /** `RELOCATION` records. Add them by descending offset, as clang does and lld prefers. */
  readonly relocations: number[] = [];
  /** `FIXUP` records. */
  readonly fixups: number[] = [];

  relocate(offset: number, info: number, target: number): void {
    this.relocations.push(offset, info, target);
  }

  fix(offset: number, width: number, constant: number, plus = NO_PART, minus = NO_PART): void {
    this.fixups.push(offset, width, constant, plus, minus);
  }
}

export interface SectionContents {
  readonly bytes: Uint8Array;
  readonly patches: Patches;
}
