import { append } from "../collections/lists-by-key.js";
import { LibraryFinder, type NamedLibrary, splitPath } from "./library-patterns.js";
import { compileGlob } from "./name-glob.js";
import { NameIndex } from "./name-index.js";
import { NearestName } from "./nearest-name.js";

export interface NamedMember {
  /** As the user gave it. */
  readonly libraryPath: string;
  /** The library's file name, in NFC. A loose object is a library of one member with the same name. */
  readonly library: string;
  /** In NFC. */
  readonly name: string;
  /** The member's place in its library, from 0. */
  readonly ordinal: number;
  /** Its place among that library's members of this name, from 1. */
  readonly occurrence: number;
}

interface Library<T> extends NamedLibrary {
  readonly members: Located<T>[];
}

interface Located<T> {
  readonly member: T;
  readonly library: Library<T>;
  /** In the list that the finder was given. */
  readonly index: number;
}

/** An `@` that belongs to a group, as in `{liba.a@x.o,libb.a@y.o}` or `@(liba|libb)*`, and so parts nothing. */
const GROUPED_AT = /[{(][^})]*@|@\(/;

/** `LIB@OBJ` */
export function qualifiedName({ library, name }: NamedMember): string {
  return `${library}@${name}`;
}

/** Matches the `LIB@OBJ` patterns of order files, `--force-load` and `--exclude`. */
export class MemberFinder<T extends NamedMember> {
  private readonly libraries: LibraryFinder<Library<T>>;
  private readonly looseObjects: LibraryFinder<Library<T>>;
  private readonly byName: NameIndex<Located<T>>;
  private readonly byQualifiedName: NameIndex<Located<T>>;
  private readonly nearestName: NearestName;
  private readonly memberCounts = new WeakMap<ReadonlySet<Library<T>>, number>();
  private readonly literally = withOccurrences((text) => this.findLiterally(text));
  private readonly byGlob = withOccurrences((text) => this.findByGlob(text));

  constructor(members: readonly T[]) {
    const byPath = new Map<string, Library<T>>();
    const located = members.map((member, index) => {
      const library = byPath.get(member.libraryPath) ?? {
        path: member.libraryPath,
        fileName: member.library,
        members: [],
      };
      byPath.set(library.path, library);
      const entry: Located<T> = { member, library, index };
      library.members.push(entry);
      return entry;
    });
    const libraries = [...byPath.values()];
    this.libraries = new LibraryFinder(libraries);
    this.looseObjects = new LibraryFinder(
      libraries.filter((library) => library.members.every(({ member }) => member.name === library.fileName)),
    );
    this.byName = new NameIndex(located, ({ member }) => [member.name]);
    this.byQualifiedName = new NameIndex(located, ({ member }) => [qualifiedName(member)]);
    this.nearestName = new NearestName(this.byQualifiedName);
  }

  /** The members that `pattern` matches, in the order that the constructor got them. */
  find(pattern: string): T[] {
    const text = pattern.normalize("NFC");
    let found = this.literally(text);
    if (found.length === 0) found = this.byGlob(text);
    return [...new Set(found)].sort((a, b) => a.index - b.index).map(({ member }) => member);
  }

  /** The real `LIB@OBJ` that is most like `pattern`. Undefined only if there are no members. */
  nearest(pattern: string): string | undefined {
    return this.nearestName.to(pattern.normalize("NFC"));
  }

  private findLiterally(text: string): readonly Located<T>[] {
    const exact = this.byQualifiedName.named(text);
    if (exact.length > 0) return exact;
    const inLibraries = splitsAtEachAt(text).flatMap(([library, name]) => {
      const named = this.byQualifiedName.named(`${splitPath(library).fileName}@${name}`);
      return named.length === 0 ? [] : this.membersNamed(name, this.libraries.find(library));
    });
    if (inLibraries.length > 0) return inLibraries;
    const { directory = "", fileName } = splitPath(text);
    if (this.byName.named(fileName).length === 0) return [];
    // "libcore.a@src/util.o" is a member, not a loose util.o in a directory that has moved.
    const loose = directory.includes("@") ? this.looseObjects.findInDirectory(text) : this.looseObjects.find(text);
    return this.membersNamed(fileName, loose);
  }

  private findByGlob(text: string): Located<T>[] {
    const splits = splitsAtEachAt(text);
    const byParts = splits.flatMap(([library, name]) => this.membersMatching(name, this.libraries.find(library)));
    const glob = splits.length === 0 || GROUPED_AT.test(text) ? compileGlob(text) : undefined;
    if (glob === undefined) return byParts;
    return [...byParts, ...this.byQualifiedName.matching(glob), ...membersOf(this.looseObjects.findInDirectory(text))];
  }

  private membersNamed(name: string, libraries: ReadonlySet<Library<T>>): Located<T>[] {
    const named = this.byName.named(name);
    if (this.countMembers(libraries) < named.length)
      return membersOf(libraries).filter(({ member }) => member.name === name);
    return named.filter(({ library }) => libraries.has(library));
  }

  /** Starts from the libraries' members or from the likely names, whichever are fewer. */
  private membersMatching(pattern: string, libraries: ReadonlySet<Library<T>>): Located<T>[] {
    const named = this.membersNamed(pattern, libraries);
    const glob = named.length === 0 && libraries.size > 0 ? compileGlob(pattern) : undefined;
    if (glob === undefined) return named;
    const count = this.countMembers(libraries);
    const names = this.byName.candidates(glob, count) ?? this.byName.names;
    if (count < names.length) {
      return membersOf(libraries).filter(({ member }) => glob.matches(member.name));
    }
    return names.filter((name) => glob.matches(name)).flatMap((name) => this.membersNamed(name, libraries));
  }

  /** Patterns that name their libraries alike get the same set, which is counted once. */
  private countMembers(libraries: ReadonlySet<Library<T>>): number {
    const count =
      this.memberCounts.get(libraries) ?? [...libraries].reduce((sum, { members }) => sum + members.length, 0);
    this.memberCounts.set(libraries, count);
    return count;
  }
}

type Search<T> = (text: string) => readonly Located<T>[];

/** The same search, which reads a final `#2` as "the second of that name", unless the text matches with it. */
function withOccurrences<T extends NamedMember>(find: Search<T>): Search<T> {
  // An order file may have a line for each of thousands of members of one name, so the name is looked up once.
  const known = new Map<string, Map<number, Located<T>[]>>();
  return (text) => {
    const found = find(text);
    const suffix = /#(\d+)$/.exec(text);
    if (found.length > 0 || suffix === null) return found;
    const name = text.slice(0, suffix.index);
    let byOccurrence = known.get(name);
    if (byOccurrence === undefined) {
      known.set(name, (byOccurrence = new Map<number, Located<T>[]>()));
      for (const located of find(name)) append(byOccurrence, located.member.occurrence, located);
    }
    return byOccurrence.get(Number(suffix[1])) ?? [];
  };
}

/** Either name may hold an `@`, so any of them may be the one between the two. */
function splitsAtEachAt(text: string): [library: string, name: string][] {
  return [...text.matchAll(/@/g)].map(({ index }) => [text.slice(0, index), text.slice(index + 1)]);
}

function membersOf<T>(libraries: ReadonlySet<Library<T>>): Located<T>[] {
  return [...libraries].flatMap(({ members }) => members);
}
