import type { ImportPart } from "../formats/coff/import-part.js";
import { canPrelink, formatName, type ObjectFormat } from "./object-formats.js";

/** What a member holds. "data" is anything that defines no code, such as a text file or rustc's metadata. */
export type MemberKind = "object" | "bitcode" | "gcc-lto" | "msvc-ltcg" | "data";

interface Kinded {
  readonly kind: MemberKind;
  readonly format?: ObjectFormat;
  /** Only the summary of a member of a Windows import library has this. */
  readonly importPart?: ImportPart;
}

export function importPartIn({ importPart }: Kinded): ImportPart | undefined {
  return importPart;
}

/** Whether the built-in linker can link it as it is. */
export function isLinkable(member: Kinded): boolean {
  return member.kind === "object" && canPrelink(member);
}

/** Code that is no native object yet. Unlike data, it may define what another member needs. */
export function isForeignCode(member: Kinded): boolean {
  return member.kind !== "data" && member.kind !== "object";
}

/** Whether a compiler's back end can turn it into an object that the built-in linker can link. */
export function isLto({ kind, format }: Kinded): boolean {
  return (kind === "bitcode" || kind === "gcc-lto") && (format === undefined || canPrelink({ format }));
}

/** For messages, after "it is". */
export function describeKind({ kind, format }: Kinded): string {
  switch (kind) {
    case "bitcode":
      return "LLVM bitcode";
    case "gcc-lto":
      return "GCC LTO bytecode";
    case "msvc-ltcg":
      return "an object for MSVC's link-time code generation";
    case "object":
    case "data":
      return format === undefined ? "not an object file" : `${formatName(format)} object`;
  }
}
