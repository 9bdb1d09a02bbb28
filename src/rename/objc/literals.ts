// Chooses the string literals that change with the name that they spell, and warns of the data that cannot.
import { keysOf } from "../../formats/macho/objc-types.js";
import { type Diagnostic, listing, warning } from "../../messages/diagnostics.js";
import type { RenamedObjCName } from "../../model/renaming.js";
import { namesOf } from "./classes.js";
import { type ObjCEdits, retype } from "./objc-edits.js";
import type { Literal, SpelledNames } from "./spelled-names.js";

/** A class or a protocol that a literal spells is among `renamed` only if --rename-class asked for it. */
export function followLiterals(
  renamed: readonly RenamedObjCName[],
  newTypes: Pick<ObjCEdits, "classes" | "protocols">,
  spelled: SpelledNames,
  inResources: ReadonlyMap<string, string>,
): { byPosition: ObjCEdits["literals"]; diagnostics: Diagnostic[] } {
  const byPosition = new Map<number, Map<string, string>>();
  const stale = new Set<string>();
  const follow = ({ text, position, place, canChange }: Literal, newText: string): void => {
    if (!canChange) stale.add(`"${text}" (${place})`);
    else byPosition.set(position, (byPosition.get(position) ?? new Map<string, string>()).set(text, newText));
  };

  for (const { kind, name, newName } of renamed) {
    if (kind !== "selector") {
      const newNames = namesOf(newName);
      namesOf(name).forEach((text, i) => {
        for (const literal of spelled.literalsOf(text)) follow(literal, newNames[i] ?? newName);
      });
      for (const literal of spelled.typesWith(name)) follow(literal, retype(literal.text, newTypes));
      continue;
    }
    // A plain word is more often the key of a dictionary, which must not change.
    const literals = spelled.literalsOf(name).filter((each) => name.includes(":") || each.isNearSelectorLookup);
    for (const literal of literals) follow(literal, newName);
    for (const key of keysOf(name)) {
      const unchanged = spelled.keysLike(key).filter(({ position }) => !byPosition.get(position)?.has(key));
      for (const { place } of unchanged) stale.add(`"${key}" (${place})`);
    }
    if (inResources.has(name)) stale.add(`"${name}" (${inResources.get(name)})`);
  }

  if (stale.size === 0) return { byPosition, diagnostics: [] };
  const opening =
    "these strings stay as they are, so a lookup or key-value coding that uses them will miss what was renamed";
  const remedy =
    "If they serve for that, narrow --rename-class or --rename-selector, or change the names in the source.";
  return {
    byPosition,
    diagnostics: [warning("objc-old-name-in-use", { ...listing(opening, [...stale].sort()), remedy })],
  };
}
