// Libraries, members and slices, as extraction hands them to every later stage.
import type { ArchiveFlavor } from "../formats/ar/header.js";
import type { NameList } from "../formats/ar/name-list.js";
import type { ImportPart } from "../formats/coff/import-part.js";
import type { WindowsToolchain } from "../formats/coff/toolchain.js";
import type { Cpu } from "../formats/macho/cpu.js";
import type { BundleFolder } from "../io/bundle-folder.js";
import type { FileRange } from "../io/file-range.js";
import type { TreeFile } from "../io/file-tree.js";
import type { Diagnostic } from "../messages/diagnostics.js";
import type { GlobalSymbols } from "./global-symbols.js";
import type { SetSection } from "./linker-sets.js";
import type { MemberKind } from "./member-kind.js";
import type { ObjectFormat } from "./object-formats.js";

/** A file that holds members, and the bundle that it came in. */
export interface LibrarySource {
  readonly path: string;
  readonly bundle?: Bundle;
  /** What an xcframework's Info.plist, at `manifest`, says of it. */
  readonly listing?: {
    readonly manifest: string;
    readonly platform: string;
    readonly architectures: readonly string[];
  };
  /** `--arch` wants nothing of it, so it was not looked for, and `path` serves only for messages. */
  readonly passedOver?: boolean;
}

/** A framework or xcframework. */
export interface Bundle {
  readonly path: string;
  /** The framework's name, or else the xcframework's, without the extension. */
  readonly name: string;
  /** The library is the binary of a framework, which may lie in an xcframework. */
  readonly isFramework: boolean;
  /** Nothing may be read from outside it. */
  readonly folder: BundleFolder;
  /** What comes with this library. Nothing of it is looked at until someone asks. */
  readonly contents: (withHeaders: boolean) => BundleContents;
  /** The files of its Swift modules. Each destination starts with `NAME.swiftmodule`. */
  readonly swiftModules: () => TreeFile[];
}

export interface BundleContents {
  /** Headers and module maps. Each destination starts with `Headers`, `PrivateHeaders` or `Modules`. */
  readonly headers: readonly TreeFile[];
  /** The paths of what else a framework holds. */
  readonly resources: readonly string[];
  /** The paths of the privacy manifests and resource bundles that lie loose in an xcframework, outside any framework. */
  readonly looseResources?: readonly string[];
  /** The path of a framework's own Info.plist. */
  readonly infoPlist?: string;
}

/** An input, or one platform's library in an xcframework, as far as its headers tell. */
export interface Library extends LibrarySource {
  readonly name: string;
  /** The same for builds of one library for different targets. */
  readonly family: string;
  /** The slices that its universal header lists, wanted or not. */
  readonly universalArchitectures: readonly string[];
  readonly entries: readonly MemberEntry[];
  /** Every file that was read to find its members: itself, an Info.plist, a thin archive's members. */
  readonly files: readonly string[];
}

/** A member that has been found but not yet read. */
export interface MemberEntry {
  readonly libraryPath: string;
  readonly library: string;
  readonly name: string;
  /** Its place in its library, from 0. */
  readonly ordinal: number;
  /** 2 for the second member of this name in its library. */
  readonly occurrence: number;
  /** `LIB@OBJ`, for messages. */
  readonly place: string;
  readonly range: FileRange;
  /** The kind of archive that held it. */
  readonly flavor?: ArchiveFlavor;
  /** The slice of a universal file that held it. */
  readonly sliceCpu?: Cpu;
  /** What its archive's index lists for it; undefined where there is no index. */
  readonly indexedNames: () => Uint8Array[] | undefined;
}

/** What a member is, and what it is built for. */
export interface MemberIdentity {
  readonly kind: MemberKind;
  /** For bitcode, the format that it will be compiled to. Undefined for a member that does not say. */
  readonly format?: ObjectFormat;
  readonly architecture?: string;
  readonly cpu?: Cpu;
  /** The platforms it is built for. Empty if it names none, and so fits any. */
  readonly platforms: readonly string[];
  /** We cannot read its symbols, so they are what its archive's index lists: definitions only. */
  readonly symbolsUnread?: boolean;
}

/** What selection needs to know of a member, whatever its format. */
export interface MemberSummary extends MemberIdentity {
  readonly hasInitializers: boolean;
  /** The language runtime finds something in it without a symbol: a category, `+load`, a Swift conformance. */
  readonly registersWithRuntime: boolean;
  /** It lists Objective-C classes or Swift types, which their runtimes can find by name. Only a native object tells. */
  readonly definesTypes?: boolean;
  /** Its sections that may be parts of linker sets. Only a native object tells. */
  readonly setSections?: readonly SetSection[];
  /** Only a member of a Windows import library has this. */
  readonly importPart?: ImportPart;
  /** Whose linker a COFF object was made for, if it shows. */
  readonly toolchain?: WindowsToolchain;
}

export interface Member extends MemberEntry {
  readonly summary: MemberIdentity;
}

/** A member in shared memory, for a prelink. */
export interface LoadedMember extends Member {
  readonly summary: MemberSummary;
  readonly bytes: Uint8Array;
  readonly globals: GlobalSymbols;
}

/** A member that stays on disk, for a repack. */
export interface IndexedMember extends Member {
  readonly definedNames: NameList;
}

export interface Target {
  readonly format?: ObjectFormat;
  readonly architecture?: string;
  readonly cpu?: Cpu;
  readonly platforms: readonly string[];
  readonly flavor: ArchiveFlavor;
}

/** The members for one architecture, in command-line order. */
export interface Slice<T extends Member> {
  readonly target: Target;
  readonly members: readonly T[];
}

export interface Summarized {
  readonly summary: MemberSummary;
  /** The string table that its symbols' names lie in. */
  readonly strings: Uint8Array;
}

/** The summary of a member of which nothing is known yet but its kind. */
export function unreadSummary(kind: MemberKind): MemberSummary {
  return { kind, symbolsUnread: true, platforms: [], hasInitializers: false, registersWithRuntime: false };
}

export function compareContents(a: LoadedMember, b: LoadedMember): number {
  return Buffer.compare(a.bytes, b.bytes);
}

export interface InputSlices<T extends Member> {
  readonly libraries: readonly Library[];
  /** By platform, then by architecture. */
  readonly slices: readonly Slice<T>[];
  /** What `exclude` matched. These are not read, and are in no slice. */
  readonly excluded: ReadonlySet<MemberEntry>;
  readonly diagnostics: readonly Diagnostic[];
}
