// Looks for what `-l` and `-framework` name. Only the folders that the line gives can supply a library.
import { existsSync } from "node:fs";
import { namesIn } from "../../io/folder-names.js";
import { joinWithSlashes } from "../../io/paths.js";
import { ArweldError } from "../../messages/errors.js";
import type { LinkModes } from "./linker-flags.js";

export interface Found {
  readonly folder: string;
  readonly path: string;
}

export interface FoundLibrary extends Found {
  readonly isShared: boolean;
}

const SHARED_LIBRARY = /\.(?:so(?:\.\d+)*|dylib|tbd|dll\.a)$/;
const SHARED_ENDINGS = [".so", ".dylib", ".tbd", ".dll.a"];

export function isNamedAsShared(path: string): boolean {
  return SHARED_LIBRARY.test(path);
}

/** The first folder that has one of these files. */
export function findFile(fileNames: readonly string[], folders: readonly string[]): Found | undefined {
  return folders
    .flatMap((folder) => fileNames.map((fileName) => ({ folder, path: joinWithSlashes(folder, fileName) })))
    .find(({ path }) => existsSync(path));
}

/** The build of `-lNAME` or `-l:FILE` to use. Unless the line says otherwise, an archive in any folder comes first. */
export function findLibrary(
  name: string,
  folders: readonly string[],
  prefers?: LinkModes["prefers"],
): FoundLibrary | undefined {
  const find = (fileNames: readonly string[], isShared: boolean): FoundLibrary | undefined => {
    const found = findFile(fileNames, folders);
    return found && { ...found, isShared };
  };
  // MinGW's import libraries are archives, so one that is asked for by its file's name can be merged.
  if (name.startsWith(":")) return find([name.slice(1)], isNamedAsShared(name) && !name.endsWith(".a"));
  const archive = (): FoundLibrary | undefined => find([`lib${name}.a`], false) ?? find([`${name}.lib`], false);
  const shared = (): FoundLibrary | undefined =>
    find(
      SHARED_ENDINGS.map((ending) => `lib${name}${ending}`),
      true,
    );
  if (prefers === "static") return archive();
  return prefers === "shared" ? (shared() ?? archive()) : (archive() ?? shared());
}

/**
 * The error for `-l` libraries that no `-L` folder has. pkg-config prints no `-L` for the host's own folders, so the
 * remedy names those that would serve. To take the library from there unasked would make the output depend on the host.
 */
export function missingLibraries(names: readonly string[], folders: readonly string[]): ArweldError {
  const [first, ...others] = names;
  const fileName = first.startsWith(":") ? first.slice(1) : `lib${first}.a`;
  const absence =
    folders.length > 0 ? `there is no ${fileName} in ${folders.join(" or ")}` : "there is no folder to search";
  const candidates = hostFolders();
  const found = names.map((name) => findLibrary(name, candidates));
  const flags = [...new Set(found.flatMap((each) => (each === undefined ? [] : `-L${each.folder}`)))];
  const search = found.includes(undefined)
    ? "Name the library's folder with -L; the system's folders are not searched."
    : `The system's folders are not searched: to take this machine's own build, add ${flags.join(" ")}.`;
  const leaving = names.map((name) => `--leave-to-app ${name}`).join(" ");
  return new ArweldError("unreadable-file", {
    place: `-l${first}`,
    reason: others.length === 0 ? absence : `${absence}, and -l${others.join(", -l")} cannot be found either`,
    remedy: `${search} If the app is to link ${others.length === 0 ? "it" : "them"}, add ${leaving}.`,
  });
}

/** How the multiarch folders of Debian and its kin begin, by Node's name for the processor. */
const MULTIARCH: Partial<Record<string, string>> = {
  x64: "x86_64",
  arm64: "aarch64",
  ia32: "i386",
  ppc64: "powerpc64",
};

function hostFolders(): string[] {
  if (process.platform === "win32") return [];
  const processor = MULTIARCH[process.arch] ?? process.arch;
  const multiarch = namesIn("/usr/lib").filter((name) => name.startsWith(processor) && name.includes("-linux-gnu"));
  const own = multiarch.sort().map((name) => `/usr/lib/${name}`);
  return ["/usr/local/lib", ...own, "/usr/lib64", "/usr/lib", "/opt/homebrew/lib"];
}
