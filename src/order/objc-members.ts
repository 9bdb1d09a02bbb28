// The members that Apple's `-ObjC` loads from an archive.
import { CLASS_SYMBOL_PREFIX, hasCategoriesOrSwift } from "../formats/macho/objc-metadata.js";
import { MachOObject } from "../formats/macho/read.js";
import type { LoadedMember } from "../model/member.js";

/**
 * ld64 loads the member that the index gives for each class symbol, which is the first to define it, and each member
 * that has categories or any Swift metadata. The option means nothing to the linkers of other formats.
 */
export function findObjCMembers(members: readonly LoadedMember[]): LoadedMember[] {
  const classes = new Set<string>();
  return members.filter(({ summary, globals, bytes, place }) => {
    if (summary.format !== "macho") return false;
    const known = classes.size;
    for (const name of globals.definedNames()) if (name.startsWith(CLASS_SYMBOL_PREFIX)) classes.add(name);
    if (classes.size > known) return true;
    return summary.kind === "object"
      ? hasCategoriesOrSwift(new MachOObject(bytes, place))
      : summary.registersWithRuntime;
  });
}
