// The task that writes objects straight into the output file. It decides nothing, and no two objects touch the same byte.
import { copyBytes, NO_BYTES } from "../../formats/bytes.js";
import { plainContents } from "../../formats/elf/compression.js";
import * as C from "../../formats/elf/constants.js";
import { openWithoutCrel } from "../../formats/elf/crel.js";
import { layoutsFor } from "../../formats/elf/layouts.js";
import { StringWriter } from "../../formats/elf/string-table.js";
import { EXTENDED_INDEX_SIZE, SymbolWriter } from "../../formats/elf/symbol-table.js";
import { SectionHeaderWriter } from "../../formats/elf/write-headers.js";
import { type OutputFile, OutputStream } from "../../io/output-file.js";
import { withScratch } from "../../workers/scratch-memory.js";
import type { Task } from "../../workers/task.js";
import { writeFrames } from "./eh-frame.js";
import type { FileContext } from "./file-plan.js";
import type { JoinedSection, Placement } from "./layout.js";
import { writeCallWeights } from "./live/live-calls.js";
import { symbolNamer } from "./names/write-names.js";
import { PlacedObject } from "./placed-object.js";
import { NO_INDEX, NO_NAME, type WritablePlan } from "./plan.js";
import { RelocationRewriter } from "./write-relocations.js";
import { SectionWriter } from "./write-sections.js";

export interface PlannedObject {
  readonly place: string;
  readonly bytes: Uint8Array;
  readonly plan: WritablePlan;
  readonly placement: Placement;
}

export interface WriteRequest extends FileContext {
  /** These are neighbours in the output, so that each table gets one run of bytes from them. */
  readonly objects: readonly PlannedObject[];
  readonly joined: readonly JoinedSection[];
  readonly indexByName: Int32Array;
  readonly file: OutputFile;
  /** Under an order file: shared memory that collects all objects' section headers, from section 1 on. */
  readonly reorderedHeaders?: Uint8Array;
}

/** Returns zeroed memory that will be written to `size` bytes at `offset` in the table that starts at `table`. */
type Claim = (table: number, offset: number, size: number) => Uint8Array;

export const WRITE_ELF: Task<WriteRequest, void> = { name: "writeElf", run: writeObjects };

function writeObjects(request: WriteRequest): void {
  const streams = new Map<number, OutputStream>();
  const claim: Claim = (table, offset, size) => {
    if (size === 0) return NO_BYTES;
    const stream = streams.get(table) ?? new OutputStream(request.file);
    streams.set(table, stream);
    return stream.claim(table + offset, size);
  };
  for (const { bytes, place, plan, placement } of request.objects) {
    const placed = new PlacedObject(openWithoutCrel(bytes, place), plan, placement, request.joined);
    withScratch(() => {
      const relocations = new RelocationRewriter(placed, request.indexByName, request.flags);
      writeSections(placed, relocations, request, claim);
      writeContributions(placed, relocations, request, claim);
    });
    writeLocals(placed, request, claim);
  }
  for (const stream of streams.values()) stream.close();
}

function writeSections(
  placed: PlacedObject,
  relocations: RelocationRewriter,
  { offsets, groupName, symbolTableIndex, reorderedHeaders }: WriteRequest,
  claim: Claim,
): void {
  const { plan, placement } = placed;
  const { target } = placed.object;
  const headerSize = layoutsFor(target.wordSize).shdr.size;
  const headers = reorderedHeaders
    ? new Uint8Array(plan.sectionCount * headerSize)
    : claim(offsets.headers, placement.firstSection * headerSize, plan.sectionCount * headerSize);
  new SectionWriter(placed, relocations, {
    body: claim(offsets.bodies, placement.bodyOffset, plan.bodySize),
    bodyOffset: offsets.bodies + placement.bodyOffset,
    headers: new SectionHeaderWriter(headers, target),
    names: new StringWriter(
      claim(offsets.sectionNames, placement.sectionNamesStart, plan.sectionNamesSize),
      placement.sectionNamesStart,
    ),
    groupName,
    symbolTableIndex,
  }).write();
  if (reorderedHeaders === undefined) return;
  placement.sectionIndexes?.forEach((index, slot) => {
    copyBytes(headers, slot * headerSize, headerSize, reorderedHeaders, (index - 1) * headerSize);
  });
}

function writeContributions(
  { object, plan, placement }: PlacedObject,
  relocations: RelocationRewriter,
  { offsets }: FileContext,
  claim: Claim,
): void {
  plan.contributions.forEach((contribution, i) => {
    const { joined, offset, firstRelocation } = placement.contributions[i];
    const contents = claim(offsets.joined[joined].contents, offset, contribution.size);
    if (contribution.frames) writeFrames(object, contribution.section, contribution.frames, contents);
    else if (contribution.calls) writeCallWeights(object, contribution.section, contribution.calls, contents);
    else contents.set(plainContents(object, contribution.section));
    if (contribution.relocationCount === 0) return;
    const { entrySize } = object.relocationFormat(contribution.relocations);
    const entries = claim(
      offsets.joined[joined].relocations,
      firstRelocation * entrySize,
      contribution.relocationCount * entrySize,
    );
    relocations.writeJoined(contribution, offset, contents, entries);
  });
}

function writeLocals(placed: PlacedObject, { offsets }: FileContext, claim: Claim): void {
  const { plan, placement } = placed;
  const { symbols, target } = placed.object;
  const claimRecords = (table: number | undefined, size: number): Uint8Array =>
    table === undefined ? NO_BYTES : claim(table, placement.firstSymbol * size, plan.localCount * size);
  const records = claimRecords(offsets.symbols, layoutsFor(target.wordSize).sym.size);
  const writer = new SymbolWriter(records, claimRecords(offsets.extendedIndexes, EXTENDED_INDEX_SIZE), target);
  const names = new StringWriter(
    claim(offsets.symbolNames, placement.symbolNamesStart, plan.symbolNamesSize),
    placement.symbolNamesStart,
  );
  const addName = symbolNamer(symbols, plan, names);

  for (let symbol = 1; symbol < symbols.count; symbol++) {
    const slot = plan.symbolSlots[symbol];
    if (slot === NO_INDEX) continue;
    const type = symbols.type(symbol);
    const name = type === C.STT_SECTION ? 0 : addName(symbol);
    // Visibility means nothing to a local, so a global that becomes one loses it.
    const wasGlobal = plan.symbolNameIds[symbol] !== NO_NAME;
    const other = wasGlobal ? symbols.other(symbol) & ~C.VISIBILITY_BITS : symbols.other(symbol);
    placed.copySymbol(symbol, writer, slot, name, C.STB_LOCAL, other);
  }
}
