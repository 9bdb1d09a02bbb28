// The members that Apple's `-ObjC` loads from an archive.
import { MachOObject } from "../formats/macho/read.js";
import type { LoadedMember } from "../model/member.js";

const CLASS_SYMBOL = "_OBJC_CLASS_$_";
const CATEGORY_LISTS = new Set(["__objc_catlist", "__objc_catlist2"]);

/**
 * ld64 loads the member that the index gives for each class symbol, which is the first to define it, and each member
 * that has categories or any Swift metadata. The option means nothing to the linkers of other formats.
 */
export function findObjCMembers(members: readonly LoadedMember[]): LoadedMember[] {
  const classes = new Set<string>();
  return members.filter((member) => {
    if (member.summary.format !== "macho") return false;
    const known = classes.size;
    for (const name of member.globals.definedNames()) if (name.startsWith(CLASS_SYMBOL)) classes.add(name);
    return classes.size > known || hasCategoriesOrSwift(member);
  });
}

function hasCategoriesOrSwift({ summary, bytes, place }: LoadedMember): boolean {
  if (summary.kind !== "object") return summary.registersWithRuntime;
  return new MachOObject(bytes, place).sections.some(
    ({ segment, name, size }) =>
      size > 0 && (CATEGORY_LISTS.has(name) || (segment === "__TEXT" && name.startsWith("__swift"))),
  );
}
