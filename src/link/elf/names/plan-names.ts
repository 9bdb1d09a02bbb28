// Decides, under --strip-names, what one object's sections and local symbols are called in the output.
import { STT_SECTION } from "../../../formats/elf/constants.js";
import type { ElfObject } from "../../../formats/elf/read.js";
import { addToDigest } from "../../../model/anonymous-names.js";
import { SectionNames } from "../../../model/elf-names/section-names.js";
import { meaningfulName } from "../../../model/elf-names/symbol-names.js";
import { NameScanner } from "../../../model/name-table.js";
import { type NameColumns, Scope, staysGlobal } from "../../../model/resolution.js";
import { scratchBytes } from "../../../workers/scratch-memory.js";
import type { SharedArena } from "../../../workers/shared-memory.js";
import { newName, outputNameLength } from "../copied-sections.js";
import {
  ANONYMOUS,
  Fate,
  isCopied,
  type NewNames,
  NO_INDEX,
  NO_NAME,
  type SectionPlan,
  type SymbolPlan,
  UNCHANGED,
} from "../plan.js";

export interface NamePlan {
  readonly newNames: NewNames;
  readonly sectionNamesSize: number;
  /** Without the anonymous names, whose lengths depend on the objects before this one. */
  readonly symbolNamesSize: number;
}

export class NamePlanner {
  /** By symbol: 1 for the signature of a group that the app's group of the same name may replace. */
  private readonly isSignature: Uint8Array;
  private readonly texts: string[] = [];
  private textsSize = 0;

  constructor(
    private readonly object: ElfObject,
    private readonly plan: SectionPlan & SymbolPlan,
    private readonly arena: SharedArena,
  ) {
    this.isSignature = scratchBytes(object.symbols.count);
    for (let section = 1; section < object.sectionCount; section++) {
      if (plan.fates[section] === Fate.ComdatGroup) this.isSignature[object.groupSignature(section)] = 1;
    }
  }

  /** `referenced` is by symbol. */
  planNames(position: number, referenced: Uint8Array, { scope }: NameColumns): NamePlan {
    const { object, plan, arena } = this;
    const isPublic = (symbol: number): boolean => {
      const id = plan.symbolNameIds[symbol];
      return (
        this.isSignature[symbol] === 1 || (id !== NO_NAME && (staysGlobal(scope[id]) || scope[id] === Scope.Imported))
      );
    };
    const { sections, sectionNamesSize } = this.nameSections(new SectionNames(object, referenced, isPublic), position);
    const sectionTextsSize = this.textsSize;
    const symbols = this.nameSymbols();
    const strings = arena.bytes(this.textsSize);
    strings.set(Buffer.from(this.texts.join("")));
    return {
      newNames: { sections, ...symbols, strings },
      sectionNamesSize,
      symbolNamesSize: this.textsSize - sectionTextsSize,
    };
  }

  private nameSections(names: SectionNames, position: number): { sections: Int32Array; sectionNamesSize: number } {
    const { object, plan } = this;
    const sections = this.arena.zeroedInt32s(object.sectionCount).fill(UNCHANGED);
    const nameOf = (section: number): string | undefined =>
      isCopied(plan.fates[section])
        ? (newName(object, section, plan.fates[section]) ?? object.name(section))
        : undefined;
    let { sectionNamesSize } = plan;
    for (const [section, name] of names.stripAll(position, nameOf)) {
      sections[section] = this.addText(name);
      sectionNamesSize += Buffer.byteLength(name) - outputNameLength(object, section, plan.fates[section]);
    }
    return { sections, sectionNamesSize };
  }

  private nameSymbols(): Pick<NewNames, "symbols" | "anonymousCount" | "digest"> {
    const { object, plan } = this;
    const table = object.symbols;
    const symbols = this.arena.zeroedInt32s(table.count);
    const scanner = new NameScanner();
    let anonymousCount = 0;
    let digest = 0;
    for (let symbol = 1; symbol < table.count; symbol++) {
      if (plan.symbolSlots[symbol] === NO_INDEX || table.type(symbol) === STT_SECTION) continue;
      const kept = this.isSignature[symbol] ? table.name(symbol) : meaningfulName(object, symbol);
      symbols[symbol] = kept === undefined ? ANONYMOUS : this.addText(kept);
      if (kept !== undefined) continue;
      scanner.scan(table.strings.bytes, table.nameOffset(symbol));
      digest = addToDigest(digest, scanner.hash);
      anonymousCount++;
    }
    return { symbols, anonymousCount, digest };
  }

  /** Returns its offset in `NewNames.strings`. */
  private addText(text: string): number {
    const offset = this.textsSize;
    this.texts.push(`${text}\0`);
    this.textsSize += Buffer.byteLength(text) + 1;
    return offset;
  }
}
