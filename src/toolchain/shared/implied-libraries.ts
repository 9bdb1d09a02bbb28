// The libraries that a compiler's driver would add to the link. A driver goes by the source language, which an object
// does not state, so here the imports decide.
import { library, type LibraryRequest } from "./library-requests.js";
import { isCxxImport, type PrelinkedFile } from "./prelinked-file.js";

/** Swift code refers to this, followed by a library's name, for each library that must be loaded with it. */
export const SWIFT_FORCE_LOAD = "__swift_FORCE_LOAD_$_";
const SWIFT_IMPORT = /^_(?:swift_|\$s)/;
const OBJC_IMPORT = /^_+(?:objc|OBJC)_/;
/** Foundation re-exports CoreFoundation. NSObject itself is in libobjc. */
const FOUNDATION_IMPORT = /^_(?:OBJC_(?:META)?CLASS_\$_NS(?!Object$)|_*(?:NS|k?CF)[A-Z])/;

export interface LanguageRuntime extends LibraryRequest {
  readonly installName: string;
}

export const LIBCXX: LanguageRuntime = { ...library("c++"), installName: "/usr/lib/libc++.1.dylib" };
export const LIBOBJC: LanguageRuntime = { ...library("objc"), installName: "/usr/lib/libobjc.A.dylib" };
export const LIBSYSTEM: LanguageRuntime = { ...library("System"), installName: "/usr/lib/libSystem.B.dylib" };

export function hasSwift({ imports }: PrelinkedFile): boolean {
  return imports.some((name) => SWIFT_IMPORT.test(name));
}

/** Those that every release of every system has. */
export function languageRuntimes(file: PrelinkedFile): LanguageRuntime[] {
  const { imports } = file;
  return [
    ...(imports.some((name) => isCxxImport(name.slice(1))) ? [LIBCXX] : []),
    ...(hasSwift(file) || imports.some((name) => OBJC_IMPORT.test(name)) ? [LIBOBJC] : []),
    LIBSYSTEM,
  ];
}

/**
 * Those that the objects ask for themselves, unless they were built without modules or without auto-linking. The names
 * are only a sign, so a link must not fail for want of one of these.
 */
export function likelyLibraries(file: PrelinkedFile): LibraryRequest[] {
  const { imports, weakImports } = file;
  const all = [...imports, ...weakImports];
  const usesFoundation = imports.some((name) => FOUNDATION_IMPORT.test(name));
  return [
    ...(usesFoundation ? [{ kind: "framework", name: "Foundation" } as const] : []),
    ...(hasSwift(file) ? [library("swiftCore")] : []),
    ...(all.some((name) => name.startsWith("_swift_task_")) ? [library("swift_Concurrency")] : []),
    ...all.flatMap((name) => (name.startsWith(SWIFT_FORCE_LOAD) ? library(name.slice(SWIFT_FORCE_LOAD.length)) : [])),
  ];
}
