// Collects the changes that one contribution needs: relocations, which are left to the app's linker, and fixups, which
// our own writer applies to the bytes once addresses are known.
import { IntList } from "../../collections/int-list.js";
import { scratchInt32s } from "../../workers/scratch-memory.js";
import { FIXUP, NO_PART, RELOCATION } from "./plan.js";

export class Patches {
  /** `RELOCATION` records. Add them by descending offset, as clang does and lld prefers. */
  readonly relocations = new IntList(scratchInt32s);
  /** `FIXUP` records. */
  readonly fixups = new IntList(scratchInt32s);

  relocate(offset: number, info: number, target: number): void {
    const at = this.relocations.extend(RELOCATION.STRIDE);
    const { items } = this.relocations;
    items[at + RELOCATION.offset] = offset;
    items[at + RELOCATION.info] = info;
    items[at + RELOCATION.target] = target;
  }

  /** Has the writer add `constant` and the address of the part `plus` to a field, and subtract that of `minus`. */
  fix(offset: number, width: number, constant: number, plus = NO_PART, minus = NO_PART): void {
    const at = this.fixups.extend(FIXUP.STRIDE);
    const { items } = this.fixups;
    items[at + FIXUP.offset] = offset;
    items[at + FIXUP.width] = width;
    items[at + FIXUP.constant] = constant;
    items[at + FIXUP.plus] = plus;
    items[at + FIXUP.minus] = minus;
  }
}

export interface SectionContents {
  readonly bytes: Uint8Array;
  readonly patches: Patches;
}
