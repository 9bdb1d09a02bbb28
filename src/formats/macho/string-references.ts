// The relocations that lead into an object's sections of C strings.
import { addToWord } from "../bytes.js";
import * as C from "./constants.js";
import { legacyReferences } from "./legacy-references.js";
import type { MachOObject, Section } from "./read.js";
import type { Reference } from "./reference.js";
import { RelocationCursor } from "./relocation-cursor.js";
import { relocationKinds } from "./relocation-kinds.js";
import { againstSection, againstSymbol, isExtern, symbolnumOf, widthOf } from "./relocations.js";
import { holdsCStrings } from "./section.js";

export function findStringReferences(object: MachOObject, from: readonly Section[] = object.sections): Reference[] {
  const isModern = relocationKinds(object.cpu).length > 0;
  return from.flatMap((section) => {
    if (!isModern) return legacyReferences(object, section).filter(({ target }) => holdsCStrings(target.section.flags));
    const references: Reference[] = [];
    for (const cursor = new RelocationCursor(object, section); cursor.next();) {
      const reference = (isExtern(cursor.info) ? bySymbol : byAddress)(object, section, cursor);
      if (reference !== undefined) references.push(reference);
    }
    return references;
  });
}

function bySymbol(object: MachOObject, section: Section, cursor: RelocationCursor): Reference | undefined {
  const { symbols, sections } = object;
  const { info, entry, offset, prefix, prefixKind, kind } = cursor;
  const symbol = symbolnumOf(info);
  if ((symbols.type(symbol) & (C.N_STAB | C.N_TYPE)) !== C.N_SECT) return undefined;
  const strings = sections[object.sectionIndexOf(symbol)];
  if (!holdsCStrings(strings.flags)) return undefined;
  // A table of distances from its own start has nothing in its fields.
  const addend = cursor.addend() === 0 ? 0 : cursor.addend() + distanceFromAnchor(object, section, cursor);
  return {
    field: { section, offset },
    target: { section: strings, offset: symbols.value(symbol) + addend - strings.address },
    rebind(site, label) {
      site.editRelocations().setInfo(entry, againstSymbol(info, label));
      if (prefixKind?.role === "addend") site.editRelocations().setInfo(entry - 1, againstSection(prefix, 0));
      else if (addend !== 0)
        addToWord(site.editContents(), offset, kind.isAuthenticated ? 4 : widthOf(info), -addend, true);
    },
  };
}

function byAddress(object: MachOObject, section: Section, cursor: RelocationCursor): Reference | undefined {
  const { info, offset } = cursor;
  const strings = object.sections[symbolnumOf(info) - 1];
  if (!holdsCStrings(strings.flags)) return undefined;
  return {
    field: { section, offset },
    target: { section: strings, offset: cursor.targetOffset() + distanceFromAnchor(object, section, cursor) },
    isInexact: cursor.subtracts,
    shift: (site, delta) => addToWord(site.editContents(), offset, widthOf(info), delta, true),
  };
}

/** A relative pointer subtracts a label before it, and its field makes up for the distance between the two. */
function distanceFromAnchor({ symbols }: MachOObject, section: Section, cursor: RelocationCursor): number {
  if (!cursor.subtracts) return 0;
  const anchor = isExtern(cursor.prefix) ? symbols.value(symbolnumOf(cursor.prefix)) : section.address;
  return section.address + cursor.offset - anchor;
}
