// Objective-C classes and Swift types, which their runtimes find by name: `NSClassFromString(@"Plugin")` leaves no
// reference to a symbol.
import { CLASS_SYMBOL_PREFIX, classNameOf, ObjCMetadata } from "../formats/macho/objc-metadata.js";
import { MachOObject } from "../formats/macho/read.js";
import { readSwiftTypes } from "../formats/macho/swift-metadata.js";
import { demangleSwiftType, importedClassesIn, qualifiedName } from "../formats/swift-names.js";
import type { LoadedMember } from "../model/member.js";
import { readLiterals } from "../model/literals.js";

/** The symbol of a Swift type's descriptor. */
const TYPE_DESCRIPTOR = /^_?(\$s.+)Mn$/;
const MAY_BE_MANGLED = /^(?:_Tt|_?\$s|[1-9]|So[1-9])/;

/** Bitcode does not say, so its symbols have to. */
export function mayDefineTypes({ summary }: LoadedMember): boolean {
  return summary.definesTypes === true || (summary.kind === "bitcode" && summary.format === "macho");
}

/** The member's classes and types, each by its plainest name: `Plugin`, or for Swift `Sdk.Plugin`. */
export function typesDefinedBy(member: LoadedMember): string[] {
  const { summary, bytes, place, globals } = member;
  const names = globals.definedNames().flatMap((symbol) => {
    if (symbol.startsWith(CLASS_SYMBOL_PREFIX) && summary.kind !== "object") return plainName(classNameOf(symbol));
    return demangleSwiftType(TYPE_DESCRIPTOR.exec(symbol)?.[1] ?? "") ?? [];
  });
  // The metadata also has those whose symbols are local, and the names that differ from their symbols'.
  if (summary.kind === "object" && summary.format === "macho") {
    const object = new MachOObject(bytes, place);
    for (const { name } of new ObjCMetadata(object).classes()) names.push(plainName(name));
    for (const path of readSwiftTypes(object)) names.push(qualifiedName(path));
  }
  return [...new Set(names)];
}

/** All that the member's literals could name, in the form that `typesDefinedBy` gives. */
export function typesSpelledBy(member: LoadedMember): string[] {
  return readLiterals(member).flatMap((text) =>
    MAY_BE_MANGLED.test(text) ? [plainName(text), ...importedClassesIn(text)] : text,
  );
}

export function plainName(name: string): string {
  return demangleSwiftType(name) ?? name;
}
