// One release's slice, in the same terms whether it is a static library or a linked image.
import type { NamedCategory, NamedClass } from "../../formats/macho/image-objc.js";
import type { LinkedImage } from "../../model/linked-image.js";
import type { Bundle, LoadedMember, Slice } from "../../model/member.js";
import type { SliceIdentity } from "../../model/slice-identity.js";
import type { Change, TotalSizes } from "./report.js";

export interface Export {
  readonly weak: boolean;
  /** It has hidden visibility, so only a static link sees it. */
  readonly hidden: boolean;
  /** What a customer's code relies on. It is undefined where the release does not say. */
  readonly nature?: "function" | "variable" | "function or variable" | "thread-local";
  /** A shared library's variable, of which a program may hold a copy. */
  readonly size?: number;
  /** ELF's symbol versions. A program asks for the one that it was linked to. */
  readonly versions?: readonly string[];
}

export interface Import {
  readonly weak: boolean;
  /** A linker has already found it in one of the image's libraries, or will supply it itself. */
  readonly isBound: boolean;
  /** ELF's symbol version, such as `GLIBC_2.34`. */
  readonly version?: string;
}

/** A slice as it was read. */
export type SliceSource = { readonly identity: SliceIdentity; readonly bundle?: Bundle } & (
  | { readonly archive: Slice<LoadedMember>; readonly image?: undefined }
  | { readonly image: LinkedImage; readonly archive?: undefined }
);

export type ReleaseSlice = SliceSource & SliceDescription;

export interface SliceDescription {
  /** The symbols of an image's initializers, in running order, less those that were stripped. */
  readonly imageInitializers?: readonly string[];
  /** Some were stripped, so one that is not listed may still be there. */
  readonly hasUnnamedInitializers?: boolean;
  readonly minimumOs: Readonly<Record<string, string>>;
  readonly sizes: TotalSizes;
  /** By the name of a member, or of an image's section. */
  readonly partSizes: ReadonlyMap<string, number>;
  /** Those of a static library may leave out what is the same in both releases. */
  readonly exports: ReadonlyMap<string, Export>;
  readonly imports: ReadonlyMap<string, Import>;
  /** Some strong definition has default visibility, so one without it was declared to be internal. */
  readonly hasVisibleApi: boolean;
  /** Those that an image loads, or that objects ask the linker for, and whether each may be missing. */
  readonly libraries: ReadonlyMap<string, { readonly weak: boolean; readonly reexported?: boolean }>;
  readonly classes: readonly NamedClass[];
  readonly categories: readonly NamedCategory[];
}

/** A change in one slice, and whether it can break a customer. */
export interface SliceChange extends Omit<Change, "name" | "slices"> {
  readonly breaks: boolean;
}

/** The keys that only `these` has. */
export function onlyIn<Key>(these: ReadonlyMap<Key, unknown>, others: ReadonlyMap<Key, unknown>): Key[] {
  const keys: Key[] = [];
  for (const key of these.keys()) if (!others.has(key)) keys.push(key);
  return keys;
}

/** Members have the same name in both releases, whatever their libraries are called. */
export function memberKey({ name, occurrence }: LoadedMember): string {
  return occurrence > 1 ? `${name}#${occurrence}` : name;
}
