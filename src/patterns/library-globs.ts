// Matches the globs of `--keep-library` and `--hide-library`, which name whole libraries more often than members.
import { basename, dirname, join } from "node:path";
import { LibraryFinder, type NamedLibrary } from "./library-patterns.js";
import { MemberFinder, type NamedMember } from "./member-patterns.js";

const BUNDLE = /\.(?:xc)?framework$/;
const EXTENSION = /\.(?:a|lib|rlib|o|obj|framework|xcframework)$/;

/** One of the names by which a user may know an input. */
interface Alias extends NamedLibrary {
  readonly libraryPath: string;
}

export class LibraryGlobs<T extends NamedMember> {
  private readonly aliases: readonly Alias[];
  private readonly libraries: LibraryFinder<Alias>;
  private finder: MemberFinder<T> | undefined;

  constructor(private readonly members: readonly T[]) {
    this.aliases = [...new Set(members.map(({ libraryPath }) => libraryPath))].flatMap(aliasesOf);
    this.libraries = new LibraryFinder(this.aliases);
  }

  /** A path can hold an `@` too, so the whole glob is first tried as a library. */
  find(glob: string): T[] {
    const whole = this.membersOf(glob, this.members);
    const at = glob.lastIndexOf("@");
    if (whole.length > 0 || at < 0) return whole;
    const finder = (this.finder ??= new MemberFinder(this.members));
    const found = finder.find(glob);
    return found.length > 0 ? found : this.membersOf(glob.slice(0, at), finder.find(`*${glob.slice(at)}`));
  }

  /** The names that could stand in place of `glob`. */
  namesLike(glob: string): string[] {
    if (!basename(glob).includes("@")) return this.aliases.map(({ fileName }) => fileName);
    return this.members.map(({ library, name }) => `${library}@${name}`);
  }

  private membersOf(libraryGlob: string, members: readonly T[]): T[] {
    const found = this.libraries.find(libraryGlob.normalize("NFC").replace(/(?<=[^\\/])[\\/]$/, ""));
    const paths = new Set([...found].map(({ libraryPath }) => libraryPath));
    return members.filter(({ libraryPath }) => paths.has(libraryPath));
  }
}

/** `Core.xcframework/ios-arm64/libcore.a` is `libcore.a`, `libcore`, `core`, `Core.xcframework` and `Core`. */
function aliasesOf(libraryPath: string): Alias[] {
  const paths = [libraryPath];
  for (let folder = dirname(libraryPath); folder !== dirname(folder); folder = dirname(folder)) {
    if (BUNDLE.test(folder)) paths.push(folder);
  }
  return paths.flatMap((path) => {
    const name = basename(path).normalize("NFC");
    const stem = name.replace(EXTENSION, "");
    const names = new Set([name, stem, stem.replace(/^lib(?=.)/, "")]);
    return [...names].map((fileName) => ({ fileName, path: join(dirname(path), fileName), libraryPath }));
  });
}
