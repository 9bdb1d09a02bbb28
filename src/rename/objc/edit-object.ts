// Gives the classes, protocols and selectors of one object their new runtime names, wherever the object spells them.
import { CLASS_SYMBOL_PREFIX, classNameOf, ObjCMetadata } from "../../formats/macho/objc-metadata.js";
import { isBlockSignature, renameAccessors } from "../../formats/macho/objc-types.js";
import type { ObjectDraft } from "../../formats/macho/object-draft.js";
import type { Location } from "../../formats/macho/pointers.js";
import type { Section } from "../../formats/macho/read.js";
import { replaceStrings } from "../../formats/macho/replace-strings.js";
import { isObjCSection } from "../../formats/macho/section.js";
import { type ObjCEdits, retype } from "./objc-edits.js";

export function editObjCNames(draft: ObjectDraft, edits: ObjCEdits, position: number): void {
  const literals = edits.literals.get(position);
  if (literals === undefined && !draft.object.sections.some(isObjCSection)) return;
  const metadata = planMetadata(new ObjCMetadata(draft.object), edits);
  replaceStrings(draft, ({ section, offset }, text) => {
    const planned = metadata.get(section)?.get(offset);
    if (planned !== undefined || isObjCSection(section)) return planned;
    return isBlockSignature(text) ? retype(text, edits) : literals?.get(text);
  });
}

/** The new text of each field of the metadata, by its section and offset. */
function planMetadata(metadata: ObjCMetadata, edits: ObjCEdits): Map<Section, Map<number, string>> {
  const { classes, protocols, selectors } = edits;
  const plan = new Map<Section, Map<number, string>>();
  const set = ({ section, offset }: Location, text: string | undefined): void => {
    if (text !== undefined) plan.set(section, (plan.get(section) ?? new Map<number, string>()).set(offset, text));
  };
  const [ownClasses, ownProtocols] = [metadata.classes(), metadata.protocols()];
  for (const { name, nameFields } of ownClasses) for (const field of nameFields) set(field, classes.get(name));
  for (const { field, text } of metadata.exceptionTypeNames()) set(field, classes.get(text));
  for (const { name, nameField } of ownProtocols) set(nameField, protocols.get(name));
  for (const { field, text } of metadata.selectorReferences()) set(field, selectors.get(text));
  for (const owner of [...ownClasses, ...metadata.categories(), ...ownProtocols]) {
    for (const { nameField, selector } of metadata.methodsOf(owner)) set(nameField, selectors.get(selector));
    for (const { field, text } of metadata.typeEncodingsOf(owner)) set(field, retype(text, edits));
    for (const { name, attributes } of metadata.propertiesOf(owner)) {
      const retyped = retype(attributes.text, edits);
      set(
        attributes.field,
        selectors.size === 0 ? retyped : renameAccessors(name, retyped, (each) => selectors.get(each)),
      );
    }
  }
  return plan;
}

/**
 * A class's symbol is local in a member that was prelinked before, and must still follow the class: ld64 merges
 * references to classes whose symbols have equal names, local or not.
 */
export function renameLocalClass(symbol: string, { classes }: ObjCEdits): string {
  // arweld's own prelink leaves a suffix after a dot.
  return CLASS_SYMBOL_PREFIX + classNameOf(symbol).replace(/^[^.]+/, (name) => classes.get(name) ?? name);
}
