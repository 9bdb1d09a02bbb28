// Writes the sections of one object that are not joined: their contents, relocations, groups, headers and names.
import { alignUp } from "../../formats/align.js";
import { dataViewOf, NO_BYTES } from "../../formats/bytes.js";
import { plainContents } from "../../formats/elf/compression.js";
import * as C from "../../formats/elf/constants.js";
import type { StringWriter } from "../../formats/elf/string-table.js";
import type { SectionHeaderWriter } from "../../formats/elf/write-headers.js";
import { unsupported } from "../../messages/errors.js";
import { scratchFloat64s } from "../../workers/scratch-memory.js";
import { fileAlignment, newName, outputAlignment, outputSize, relocationPrefix } from "./copied-sections.js";
import { describeInitializers, reverseInitializers } from "./initializer-sections.js";
import type { PlacedObject } from "./placed-object.js";
import { Fate, hasOwnHeader, isCopied, isGroup, UNCHANGED } from "./plan.js";
import type { RelocationRewriter } from "./write-relocations.js";

/** One object's part of each table that describes sections. */
export interface SectionTables {
  readonly body: Uint8Array;
  readonly bodyOffset: number;
  readonly headers: SectionHeaderWriter;
  readonly names: StringWriter;
  readonly groupName: number;
  readonly symbolTableIndex: number;
}

export class SectionWriter {
  private readonly view: DataView;
  private readonly newNames: DataView;
  /** By input section: where it is in the body. */
  private readonly offsets: Float64Array;

  constructor(
    private readonly placed: PlacedObject,
    private readonly relocations: RelocationRewriter,
    private readonly tables: SectionTables,
  ) {
    this.view = dataViewOf(tables.body);
    this.newNames = dataViewOf(placed.plan.newNames?.strings ?? NO_BYTES);
    this.offsets = scratchFloat64s(placed.object.sectionCount);
  }

  write(): void {
    const { object, plan } = this.placed;
    // The plan holds only the size of the body, so the offsets in it are worked out again, in the same way.
    let end = 0;
    for (let section = 1; section < object.sectionCount; section++) {
      if (!hasOwnHeader(plan.fates[section])) continue;
      end = this.offsets[section] = alignUp(end, fileAlignment(outputAlignment(object, section, plan.fates[section])));
      if (object.type(section) !== C.SHT_NOBITS) end += outputSize(object, section, plan);
    }
    for (let section = 1; section < object.sectionCount; section++) {
      if (isCopied(plan.fates[section])) this.writeCopy(section);
      else if (isGroup(plan.fates[section])) this.writeGroup(section);
    }
  }

  private writeCopy(section: number): void {
    const { placed, tables } = this;
    const { object, plan } = placed;
    const fate = plan.fates[section];
    const relocations = plan.relocationSections[section];
    const initializers = fate === Fate.Initializers ? describeInitializers(object, section) : undefined;
    const inGroup = plan.groupFates[section] === 0 ? 0 : C.SHF_GROUP;
    const contents = plainContents(object, section);
    const offset = this.offsets[section];
    tables.body.set(contents, offset);

    // ".rela.text" is stored once: the name of the section itself starts after the prefix.
    const relocationsName = tables.names.offset;
    tables.names.addPrefix(relocationPrefix(object, relocations));
    const link = object.link(section);
    const info = object.info(section);
    tables.headers.set(plan.sectionSlots[section], {
      name: this.addName(section, fate),
      type: initializers?.type ?? object.type(section),
      flags:
        (object.sectionFlags(section) & ~(C.SHF_GROUP | C.SHF_COMPRESSED)) |
        inGroup |
        (initializers ? C.SHF_ALLOC | C.SHF_WRITE : 0),
      highFlags: object.highFlags(section),
      offset: tables.bodyOffset + offset,
      size: outputSize(object, section, plan),
      link: link === 0 ? 0 : placed.outputSection(link),
      info: info !== 0 && object.sectionFlags(section) & C.SHF_INFO_LINK ? placed.outputSection(info) : info,
      alignment: outputAlignment(object, section, fate),
      entrySize: object.entrySize(section),
    });
    if (relocations !== 0) this.writeRelocations(section, contents.length, relocationsName, inGroup);
    if (initializers?.legacy && relocations !== 0) this.reverse(section, relocations);
  }

  private addName(section: number, fate: number): number {
    const { object, plan } = this.placed;
    const { names } = this.tables;
    const stripped = plan.newNames?.sections[section] ?? UNCHANGED;
    if (stripped !== UNCHANGED) return names.add(this.newNames, stripped);
    const renamed = newName(object, section, fate);
    if (renamed === undefined) return names.add(object.sectionNames.view, object.nameOffset(section));
    return names.add(dataViewOf(Buffer.from(`${renamed}\0`)), 0);
  }

  private writeRelocations(section: number, sectionSize: number, name: number, inGroup: number): void {
    const { placed, tables, view } = this;
    const { object, plan } = placed;
    const relocations = plan.relocationSections[section];
    const format = object.relocationFormat(relocations);
    const offset = this.offsets[relocations];
    const size = object.size(relocations);
    tables.body.set(object.contents(relocations), offset);
    this.relocations.renumber(view, offset, offset + size, {
      section,
      format,
      contents: view,
      start: this.offsets[section],
      size: sectionSize,
    });
    tables.headers.set(plan.sectionSlots[relocations], {
      name,
      type: object.type(relocations),
      flags: C.SHF_INFO_LINK | inGroup | (object.sectionFlags(relocations) & C.SHF_EXCLUDE),
      highFlags: 0,
      offset: tables.bodyOffset + offset,
      size,
      link: tables.symbolTableIndex,
      info: placed.outputSection(section),
      alignment: object.target.wordSize,
      entrySize: format.entrySize,
    });
  }

  private reverse(section: number, relocations: number): void {
    const { object } = this.placed;
    const copyOf = (index: number): Uint8Array =>
      this.tables.body.subarray(this.offsets[index], this.offsets[index] + object.size(index));
    reverseInitializers(
      copyOf(section),
      copyOf(relocations),
      object.relocationFormat(relocations),
      object.target.wordSize,
    );
  }

  private writeGroup(group: number): void {
    const { placed, tables, view } = this;
    const { object, plan } = placed;
    const { littleEndian } = object.target;
    const offset = this.offsets[group];
    view.setUint32(offset, plan.fates[group] === Fate.ComdatGroup ? C.GRP_COMDAT : 0, littleEndian);
    let end = offset + C.GROUP_WORD_SIZE;
    for (let i = 0; i < object.groupSize(group); i++) {
      const member = object.groupMember(group, i);
      if (!isCopied(plan.fates[member])) continue;
      for (const section of [member, plan.relocationSections[member]]) {
        if (section === 0) continue;
        view.setUint32(end, placed.outputSection(section), littleEndian);
        end += C.GROUP_WORD_SIZE;
      }
    }
    const signature = this.relocations.symbolMap[object.groupSignature(group)];
    if (signature <= 0)
      throw unsupported(object.place, `section group ${group}, which is referenced by a symbol that is discarded`);
    tables.headers.set(plan.sectionSlots[group], {
      name: tables.groupName,
      type: C.SHT_GROUP,
      flags: 0,
      highFlags: 0,
      offset: tables.bodyOffset + offset,
      size: end - offset,
      link: tables.symbolTableIndex,
      info: signature,
      alignment: C.GROUP_WORD_SIZE,
      entrySize: C.GROUP_WORD_SIZE,
    });
  }
}
