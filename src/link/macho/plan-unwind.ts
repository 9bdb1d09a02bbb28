// Rebuilds one object's `__compact_unwind` and `__eh_frame` from the records whose functions survive.
import { copyBytes, dataViewOf, writeWord } from "../../formats/bytes.js";
import { compactUnwindLayout } from "../../formats/macho/compact-unwind.js";
import { isIntel } from "../../formats/macho/cpu.js";
import { CIE_POINTER, FDE_FUNCTION } from "../../formats/macho/eh-frame.js";
import type { MachOObject } from "../../formats/macho/read.js";
import { relocationKinds } from "../../formats/macho/relocation-kinds.js";
import { againstSymbol, RELOC_UNSIGNED, relocationInfo, symbolnumOf } from "../../formats/macho/relocations.js";
import { unsupported } from "../../messages/errors.js";
import type { SharedArena } from "../../workers/shared-memory.js";
import { DROPPED, type OffsetMap } from "./offset-map.js";
import { Patches, type SectionContents } from "./patches.js";
import { Label, NO_SYMBOL } from "./plan.js";
import type { PlannedSymbols } from "./planned-symbols.js";
import type { CieRecord, CompactRecord, FdeRecord, Location, UnwindRecord } from "./unwind-records.js";

export class UnwindPlanner {
  constructor(
    private readonly object: MachOObject,
    private readonly planned: PlannedSymbols,
    private readonly maps: readonly OffsetMap[],
    private readonly arena: SharedArena,
  ) {}

  planCompact(section: number, all: readonly CompactRecord[]): SectionContents {
    const { pointerSize } = this.object;
    const { contents } = this.object.sections[section];
    const layout = compactUnwindLayout(pointerSize);
    const records = all.filter((record) => this.survives(record));
    const bytes = this.arena.bytes(records.length * layout.size);
    const patches = new Patches();
    const pointer = relocationInfo(RELOC_UNSIGNED, pointerSize);
    // Functions and exception tables are referred to by address, since a name may now belong to another object's copy.
    const pointTo = (field: number, target: Location): void => {
      this.labelAt(target);
      patches.relocate(field, pointer, this.partOf(target));
      patches.fix(field, pointerSize, this.offsetOf(target), this.partOf(target));
    };

    for (let i = records.length - 1; i >= 0; i--) {
      const record = records[i];
      const at = i * layout.size;
      // Only the length and the encoding are copied. The three pointers start as zero.
      copyBytes(contents, record.offset + layout.length, layout.personality - layout.length, bytes, at + layout.length);
      if (record.lsda !== undefined) pointTo(at + layout.lsda, record.lsda);
      // A personality is referred to by name, so that its copies in several libraries count as one. An image can have
      // only three personalities.
      if (record.personality !== NO_SYMBOL) {
        patches.relocate(
          at + layout.personality,
          againstSymbol(pointer, 0),
          this.planned.personality(record.personality),
        );
      }
      pointTo(at + layout.function, record.function);
    }
    return { bytes, patches };
  }

  planFrames(section: number, all: readonly FdeRecord[]): SectionContents {
    const fdes = all.filter((record) => this.survives(record));
    const records = [...new Set(fdes.flatMap((fde) => [fde.cie, fde]))].sort((a, b) => a.offset - b.offset);
    const offsets = new Map<CieRecord | FdeRecord, number>();
    let size = 0;
    for (const record of records) {
      offsets.set(record, size);
      size += record.size;
    }

    const rebuilt = { bytes: this.arena.bytes(size), patches: new Patches() };
    const view = dataViewOf(rebuilt.bytes);
    for (const [record, at] of [...offsets].reverse()) {
      copyBytes(this.object.sections[section].contents, record.offset, record.size, rebuilt.bytes, at);
      if ("cie" in record) {
        view.setUint32(at + CIE_POINTER, at + CIE_POINTER - (offsets.get(record.cie) ?? 0), true);
        this.planFdePointers(section, record, at, view, rebuilt.patches);
      } else if (record.personalityField !== 0) {
        const target = this.planned.personality(symbolnumOf(record.personalityInfo));
        rebuilt.patches.relocate(at + record.personalityField, record.personalityInfo, target);
      }
    }
    return rebuilt;
  }

  /**
   * Writes each pointer as clang does for the architecture, since that is the form all linkers are tested on: a plain
   * distance on x86_64, and on arm64 a SUBTRACTOR pair that counts from a label at the FDE. lld takes a plain distance
   * to be as wide as an address, and silently drops an FDE that it then cannot place. So a 4-byte pointer, as libffi's
   * assembly has, gets a pair on x86_64 too.
   */
  private planFdePointers(section: number, fde: FdeRecord, at: number, view: DataView, patches: Patches): void {
    const { cpu, pointerSize } = this.object;
    const widths = [fde.cie.functionWidth, ...(fde.lsda === undefined ? [] : [fde.cie.lsdaWidth])];
    const isPlain = isIntel(cpu) && widths.every((width) => width === pointerSize);
    const fdeLabel = isPlain ? NO_SYMBOL : this.planned.addLabel(Label.Fde, section, at);
    const pointTo = (field: number, width: number, target: Location): void => {
      const label = this.labelAt(target);
      if (fdeLabel === NO_SYMBOL) {
        writeWord(view, at + field, width, 0, true);
        patches.fix(at + field, width, this.offsetOf(target) - (at + field), this.partOf(target), section);
        return;
      }
      const subtractor = relocationKinds(cpu).findIndex(({ role }) => role === "subtractor");
      writeWord(view, at + field, width, -field, true);
      patches.relocate(at + field, againstSymbol(relocationInfo(subtractor, width), 0), fdeLabel);
      patches.relocate(at + field, againstSymbol(relocationInfo(RELOC_UNSIGNED, width), 0), label);
    };
    if (fde.lsda !== undefined) pointTo(fde.lsdaField, fde.cie.lsdaWidth, fde.lsda);
    else if (fde.lsdaField !== 0) writeWord(view, at + fde.lsdaField, fde.cie.lsdaWidth, 0, true);
    pointTo(FDE_FUNCTION, fde.cie.functionWidth, fde.function);
  }

  private survives(record: UnwindRecord): boolean {
    if (this.offsetOf(record.function) === DROPPED) return false;
    if (record.lsda !== undefined && this.offsetOf(record.lsda) === DROPPED) {
      throw unsupported(this.object.place, "a function whose exception table lies inside a duplicate weak definition");
    }
    return true;
  }

  /**
   * Makes sure that a symbol lies at the place. lld discards a record whose function has no symbol, and ld64 would
   * start an atom there unless an alt entry forbids it.
   */
  private labelAt({ section, offset }: Location): number {
    return this.planned.labelAt(section, offset);
  }

  private partOf({ section, offset }: Location): number {
    return this.maps[section].partOf(offset);
  }

  private offsetOf({ section, offset }: Location): number {
    return this.maps[section].map(offset);
  }
}
