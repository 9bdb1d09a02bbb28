import { posix, resolve } from "node:path";
import { NameIndex } from "./name-index.js";

export interface NamedLibrary {
  /** As the user gave it. */
  readonly path: string;
  readonly fileName: string;
}

/** Matches the `LIB` of `LIB@OBJ`: a file name or glob, after an optional directory or glob. */
export class LibraryFinder<L extends NamedLibrary> {
  private readonly byFileName: NameIndex<L>;
  private byDirectory: Record<"given" | "givenTail" | "resolvedTail", NameIndex<L>> | undefined;
  private readonly found = new Map<string, ReadonlySet<L>>();

  constructor(private readonly libraries: readonly L[]) {
    this.byFileName = new NameIndex(libraries, ({ fileName }) => [fileName]);
  }

  /** A directory that fits none of the libraries is ignored, so that a pattern outlives a move of the build. */
  find(pattern: string): ReadonlySet<L> {
    const inDirectory = this.findInDirectory(pattern);
    // Ignoring the "!debug" of "!debug/libcore.a" would select the very thing that its author meant to leave out.
    return inDirectory.size > 0 || /^![^(]/.test(pattern) ? inDirectory : this.named(splitPath(pattern).fileName);
  }

  /** Only the libraries that fit the pattern's directory too, if it has one. */
  findInDirectory(pattern: string): ReadonlySet<L> {
    const { directory, fileName } = splitPath(pattern);
    if (directory === undefined || this.byFileName.named(pattern).length > 0) return this.named(pattern);
    const named = this.named(fileName);
    if (named.size === 0) return named;
    for (const inDirectory of this.readingsOf(directory)) {
      const both = inDirectory.filter((library) => named.has(library));
      if (both.length > 0) return new Set(both);
    }
    return new Set();
  }

  private named(fileName: string): ReadonlySet<L> {
    const libraries = this.found.get(fileName) ?? new Set(this.byFileName.find(fileName));
    this.found.set(fileName, libraries);
    return libraries;
  }

  /** The libraries in `directory`, by its closest reading first. The working directory has the last say. */
  private *readingsOf(directory: string): Generator<readonly L[]> {
    this.byDirectory ??= {
      given: new NameIndex(this.libraries, ({ path }) => [directoryOf(path)]),
      givenTail: new NameIndex(this.libraries, ({ path }) => tailsOf(directoryOf(path))),
      resolvedTail: new NameIndex(this.libraries, ({ path }) => tailsOf(directoryOf(resolve(path)))),
    };
    const { given, givenTail, resolvedTail } = this.byDirectory;
    const exact = given.named(directory);
    if (exact.length > 0) yield exact;
    yield givenTail.find(directory);
    yield resolvedTail.find(directoryOf(resolve(directory, "file")));
    yield resolvedTail.find(directory);
  }
}

/** A backslash parts directories, unless it escapes a bracket. */
export function splitPath(pattern: string): { directory?: string; fileName: string } {
  const path = pattern.replace(/\\(?![[\]{}()])/g, "/");
  const slash = path.lastIndexOf("/");
  if (slash < 0) return { fileName: pattern };
  return { directory: posix.dirname(posix.normalize(path)), fileName: path.slice(slash + 1) };
}

function directoryOf(path: string): string {
  return posix.dirname(posix.normalize(path.replaceAll("\\", "/"))).normalize("NFC");
}

/** `a/b/c`, `b/c` and `c`. */
function tailsOf(directory: string): string[] {
  return directory.split("/").map((_, i, parts) => parts.slice(i).join("/"));
}
