// One slice of a dylib, a `.so` or a program, in the same terms for both formats.
import type { ImageInitializer } from "../formats/image-initializer.js";
import type { NamedCategory, NamedClass } from "../formats/macho/image-objc.js";
import type { SectionRole } from "./section-roles.js";
import type { SliceIdentity } from "./slice-identity.js";

/** What a linked image says of itself. */
export interface ImageIdentity {
  /** Its file. For a framework, the binary inside. */
  readonly path: string;
  readonly kind: "dylib" | "bundle" | "shared library" | "program";
  /** A dylib's install name, or a `.so`'s soname. */
  readonly installName?: string;
  /** A dylib's, such as "1.2.0". */
  readonly currentVersion?: string;
  readonly compatibilityVersion?: string;
  /** Mach-O's UUID, or ELF's build ID. */
  readonly uuid?: string;
  readonly runPaths: readonly string[];
  /** Those that it loads, in order. */
  readonly libraries: readonly NeededLibrary[];
}

export interface NeededLibrary {
  readonly name: string;
  /** The image loads without it. */
  readonly weak: boolean;
  /** Its exports count as the image's own. */
  readonly reexported: boolean;
  /** The one that a dylib had when the image was linked to it. */
  readonly compatibilityVersion?: string;
}

export interface LinkedExport {
  readonly name: string;
  readonly weak: boolean;
  readonly threadLocal: boolean;
  /** ELF only: a variable's size, the symbol's version, and whether that is an old one, which no new link finds. */
  readonly size?: number;
  readonly version?: string;
  readonly superseded?: boolean;
}

export interface LinkedImport {
  readonly name: string;
  readonly weak: boolean;
  /** Undefined if the loader looks in every library. */
  readonly library?: string;
  /** ELF only. */
  readonly version?: string;
}

export interface LinkedSection {
  /** `__TEXT,__text` or `.text` */
  readonly name: string;
  readonly role: SectionRole;
  readonly size: number;
  /** Reads them from the file, and decompresses them if need be. Empty for zero-fill. */
  contents(): Uint8Array;
}

export interface LinkedImage extends SliceIdentity {
  readonly format: "macho" | "elf";
  readonly architecture: string;
  readonly identity: ImageIdentity;
  /** Its name in messages. */
  readonly place: string;
  /** By Apple platform, such as `{ iOS: "13.4" }`. A `.so` that the NDK linked has its API level under "Android". */
  readonly minimumOs: Readonly<Record<string, string>>;
  /** Of this slice alone. */
  readonly fileSize: number;
  readonly sections: readonly LinkedSection[];
  /** Sorted by name. */
  readonly exports: readonly LinkedExport[];
  readonly imports: readonly LinkedImport[];
  readonly classes: readonly NamedClass[];
  readonly categories: readonly NamedCategory[];
  /** The classes that have a `+load` method, in the order in which the runtime calls those. */
  loadingClasses(): string[];
  /** In the order in which they run, without Objective-C's `+load` methods. */
  initializers(): ImageInitializer[];
  /** The names in its full symbol table, each ended by a NUL. In Mach-O they include the paths of the debug map. */
  symbolStrings(): Uint8Array;
}
