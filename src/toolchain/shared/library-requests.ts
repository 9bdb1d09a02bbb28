// The libraries and frameworks that linker arguments ask for, and where Apple's linkers would find them. The arguments
// are the user's flags, or the auto-link options that the compiler left in the objects.
import { existsSync } from "node:fs";
import { join } from "node:path";

export interface LibraryRequest {
  readonly kind: "library" | "framework";
  /** As `-l` or `-framework` takes it. */
  readonly name: string;
}

/** What `-L` and `-F` add to. */
export type SearchFolders = Readonly<Record<LibraryRequest["kind"], readonly string[]>>;

/** What a slice's link has been asked for already, and where the toolchain keeps Swift's libraries for it. */
export interface KnownLibraries {
  readonly ldflags: readonly string[];
  /** What the objects ask for. */
  readonly autoLinked: readonly LibraryRequest[];
  readonly swiftFolders: readonly string[];
}

const LIBRARY_FLAG = /^-(?:(?:needed|weak|hidden|reexport|upward)-)?l(.+)$/;
const FRAMEWORK_FLAG = /^-(?:(?:needed|weak|reexport|upward)_)?framework$/;

export function library(name: string): LibraryRequest {
  return { kind: "library", name };
}

export function flagsFor({ kind, name }: LibraryRequest): string[] {
  return kind === "library" ? [`-l${name}`] : ["-framework", name];
}

/** The request that the word at `i` is, or is a part of. */
export function requestAt(words: readonly string[], i: number): LibraryRequest | undefined {
  if (i > 0 && FRAMEWORK_FLAG.test(words[i - 1])) return { kind: "framework", name: words[i] };
  if (i + 1 < words.length && FRAMEWORK_FLAG.test(words[i])) return { kind: "framework", name: words[i + 1] };
  const name = LIBRARY_FLAG.exec(words[i])?.[1];
  return name === undefined ? undefined : library(name);
}

export function requestsIn(words: readonly string[]): LibraryRequest[] {
  return newRequests(
    words.flatMap((_, i) => requestAt(words, i) ?? []),
    [],
  );
}

/** Each of `requests` once, unless it is among those already `made`. Xcode's linker warns of a repeat. */
export function newRequests(requests: readonly LibraryRequest[], made: readonly LibraryRequest[]): LibraryRequest[] {
  const keyOf = ({ kind, name }: LibraryRequest): string => `${kind} ${name}`;
  const byKey = new Map(requests.map((request) => [keyOf(request), request]));
  for (const request of made) byKey.delete(keyOf(request));
  return [...byKey.values()];
}

export function searchFoldersIn(words: readonly string[]): SearchFolders {
  const after = (flag: string): string[] =>
    words.flatMap((word, i) => {
      if (words[i - 1] === flag) return word;
      return word.startsWith(flag) && word !== flag ? word.slice(flag.length) : [];
    });
  return { library: after("-L"), framework: after("-F") };
}

export function isFoundIn(folders: SearchFolders, { kind, name }: LibraryRequest): boolean {
  const files =
    kind === "library"
      ? ["tbd", "dylib", "a"].map((extension) => `lib${name}.${extension}`)
      : [`${name}.tbd`, name].map((file) => join(`${name}.framework`, file));
  return folders[kind].some((folder) => files.some((file) => existsSync(join(folder, file))));
}
