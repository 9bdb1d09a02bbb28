import { join, posix } from "node:path";
import { absoluteIfPossible } from "../io/paths.js";
import { NameIndex } from "./name-index.js";

export interface NamedLibrary {
  /** As the user gave it. */
  readonly path: string;
  readonly fileName: string;
}

/** Libraries by some name of theirs. Many patterns share a file name or a directory, so each is looked up once. */
class LibraryIndex<L> {
  private index: NameIndex<L> | undefined;
  private readonly found = new Map<string, ReadonlySet<L>>();

  constructor(
    private readonly libraries: readonly L[],
    private readonly namesOf: (library: L) => readonly string[],
  ) {}

  find(pattern: string): ReadonlySet<L> {
    this.index ??= new NameIndex(this.libraries, this.namesOf);
    const libraries = this.found.get(pattern) ?? new Set(this.index.find(pattern));
    this.found.set(pattern, libraries);
    return libraries;
  }
}

/** Matches the `LIB` of `LIB@OBJ`: a file name or glob, after an optional directory or glob. */
export class LibraryFinder<L extends NamedLibrary> {
  private readonly byFileName: LibraryIndex<L>;
  private readonly byDirectory: LibraryIndex<L>;
  private readonly byTail: LibraryIndex<L>;
  private readonly byResolvedTail: LibraryIndex<L>;

  constructor(libraries: readonly L[]) {
    this.byFileName = new LibraryIndex(libraries, ({ fileName }) => [fileName]);
    this.byDirectory = new LibraryIndex(libraries, ({ path }) => [directoryOf(path)]);
    this.byTail = new LibraryIndex(libraries, ({ path }) => tailsOf(directoryOf(path)));
    this.byResolvedTail = new LibraryIndex(libraries, ({ path }) => tailsOf(directoryOf(absoluteIfPossible(path))));
  }

  /** A directory that fits none of the libraries is ignored, so that a pattern outlives a move of the build. */
  find(pattern: string): ReadonlySet<L> {
    const inDirectory = this.findInDirectory(pattern);
    const { fileName } = splitPath(pattern);
    // Without its directory, "vendor/*.a" would select every library, and "!debug/libcore.a" the one it means to spare.
    const needsDirectory = /[*?]/.test(fileName) || /^![^(]/.test(pattern);
    return inDirectory.size > 0 || needsDirectory ? inDirectory : this.byFileName.find(fileName);
  }

  /** Only the libraries that fit the pattern's directory too, if it has one. */
  findInDirectory(pattern: string): ReadonlySet<L> {
    const { directory, fileName } = splitPath(pattern);
    const named = this.byFileName.find(fileName);
    if (directory === undefined || directory === "**" || named.size === 0) return named;
    // "vendor/**/libz.a" also means vendor/libz.a.
    for (const inDirectory of this.readingsOf(directory.replace(/\/\*\*$/, "{,/*}"))) {
      const both = intersection(named, inDirectory);
      if (both.size > 0) return both;
    }
    return new Set();
  }

  /** The libraries in `directory`, by its closest reading first. The working directory comes into it last. */
  private *readingsOf(directory: string): Generator<ReadonlySet<L>> {
    // A path spelled as on the command line names that input, not a longer path that ends alike.
    if (!directory.includes("*")) yield this.byDirectory.find(directory);
    yield this.byTail.find(directory);
    yield this.byResolvedTail.find(directoryOf(absoluteIfPossible(join(directory, "file"))));
    yield this.byResolvedTail.find(directory);
  }
}

function intersection<L>(a: ReadonlySet<L>, b: ReadonlySet<L>): ReadonlySet<L> {
  return a.size > b.size ? intersection(b, a) : new Set([...a].filter((library) => b.has(library)));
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
