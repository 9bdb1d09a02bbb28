// Makes references to C strings lead to other text. It goes reference by reference, because a compiler stores equal
// strings once: a class and a category, or a selector and an ivar, may share the bytes of their name.
//
// The new strings are appended to the section of the old ones. That section has no room to grow where it is, so it moves
// behind all others. Only references into it need to know, which is far less than moving everything after it.
import { append } from "../../collections/lists-by-key.js";
import { alignUp } from "../align.js";
import { bytesOf, writeWord } from "../bytes.js";
import { CFSTRING, CFSTRING_SECTION } from "./cf-strings.js";
import * as C from "./constants.js";
import type { DraftSection, ObjectDraft } from "./object-draft.js";
import { type Location, PointerReader } from "./pointers.js";
import type { MachOObject, Section } from "./read.js";
import type { Reference } from "./reference.js";
import { findStringReferences } from "./string-references.js";

const WIDEST_VECTOR = 64;

/** The text that a field is to lead to, or undefined if it stays. */
export type Replacement = (field: Location, text: string) => string | undefined;

export function replaceStrings(draft: ObjectDraft, replacement: Replacement): void {
  const reader = new PointerReader(draft.object);
  const bySection = new Map<Section, Edit[]>();
  for (const reference of findStringReferences(draft.object)) {
    const { section, offset } = reference.target;
    const startsString = offset === 0 || section.contents[offset - 1] === 0;
    const text = startsString ? reader.string(reference.target) : undefined;
    const newText = text === undefined ? undefined : replacement(reference.field, text);
    append(bySection, section, { reference, newText: newText === text ? undefined : newText });
  }
  for (const [section, edits] of bySection) {
    if (edits.some(({ newText }) => newText !== undefined)) growSection(draft, section, edits);
  }
}

interface Edit {
  readonly reference: Reference;
  readonly newText: string | undefined;
}

function growSection(draft: ObjectDraft, old: Section, edits: readonly Edit[]): void {
  const section = draft.draftOf(old);
  const address = alignUp(draft.end, old.alignment);
  const parts = [withoutOrphans(draft.object, section, edits)];
  const addresses = new Map<string, number>();
  let size = old.size;
  for (const { newText } of edits) {
    if (newText === undefined || addresses.has(newText)) continue;
    // Vector code may count on a string's alignment.
    const [start, bytes] = [alignUp(size, Math.min(old.alignment, WIDEST_VECTOR)), bytesOf(`${newText}\0`)];
    parts.push(new Uint8Array(start - size), bytes);
    addresses.set(newText, address + start);
    size = start + bytes.length;
  }
  draft.moveSection(section, address, Buffer.concat(parts));

  const labels = new Map<number, number>();
  for (const { reference, newText } of edits) {
    const site = draft.draftOf(reference.field.section);
    const newAddress = newText === undefined ? undefined : addresses.get(newText);
    if ("shift" in reference) {
      reference.shift(site, (newAddress ?? address + reference.target.offset) - old.address - reference.target.offset);
    } else if (newAddress !== undefined) {
      const label = labels.get(newAddress) ?? addLabel(draft, section, newAddress);
      labels.set(newAddress, label);
      reference.rebind(site, label);
    }
    if (newText !== undefined && reference.field.section.name === CFSTRING_SECTION) {
      const { pointerSize } = draft.object;
      const length = reference.field.offset + (CFSTRING.length - CFSTRING.characters) * pointerSize;
      if (length + pointerSize <= site.contents.length)
        writeWord(site.editContents(), length, pointerSize, Buffer.byteLength(newText), true);
    }
  }
}

/** A linker merges a string with its equals only if it has no other name than a label, which starts with "l". */
function addLabel({ symbols }: ObjectDraft, { number }: DraftSection, address: number): number {
  const nameOffset = symbols.addName(`l_.renamed.${address}`);
  return symbols.add({ nameOffset, type: C.N_SECT, sectionNumber: number, desc: 0, value: address });
}

/** The old contents, with zeros in place of each string that has lost its last reference. Linkers read those as padding. */
function withoutOrphans({ symbols }: MachOObject, section: DraftSection, edits: readonly Edit[]): Uint8Array {
  const { contents, number, description } = section;
  if (edits.some(({ reference }) => reference.isInexact)) return contents;
  const inUse = new Uint8Array(contents.length);
  for (const { reference, newText } of edits) if (newText === undefined) inUse[reference.target.offset] = 1;
  for (let i = 0; i < symbols.count; i++) {
    const isGlobalHere = symbols.type(i) & C.N_EXT && symbols.sectionNumber(i) === number;
    if (isGlobalHere) inUse[symbols.value(i) - description.address] = 1;
  }
  const cleared = new Uint8Array(contents);
  for (const { reference, newText } of edits) {
    if (newText === undefined) continue;
    const [start, end] = [reference.target.offset, contents.indexOf(0, reference.target.offset)];
    if (!inUse.subarray(start, end).includes(1)) cleared.fill(0, start, end);
  }
  return cleared;
}
