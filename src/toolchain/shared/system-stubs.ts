// Stand-ins for the system's libraries, for a link without an SDK. A stub exports nothing, and only makes the dylib
// load the library of that name, in which dyld then finds the imports by looking through all that is loaded.
import { APPLE_PLATFORMS, applePlatform, type PlatformVersion } from "../../formats/macho/platform.js";
import type { Workspace } from "../workspace.js";
import { predates, type Since } from "./deployment.js";
import { SWIFT_FOLDER } from "./dylib-identity.js";
import { languageRuntimes, LIBCXX, LIBOBJC, LIBSYSTEM, likelyLibraries } from "./implied-libraries.js";
import {
  flagsFor,
  isFoundIn,
  type KnownLibraries,
  library,
  type LibraryRequest,
  newRequests,
  requestsIn,
  searchFoldersIn,
} from "./library-requests.js";
import type { PrelinkedFile } from "./prelinked-file.js";

/** An SDK has these as other names for libSystem. */
const PARTS_OF_LIBSYSTEM = ["c", "m", "dl", "pthread", "info", "poll", "proc"].map(library);
const SWIFT_IN_OS: Since = { macos: "10.14.4", ios: "12.2", tvos: "12.2", watchos: "5.2" };
const CONCURRENCY_IN_OS: Since = { macos: "12", ios: "15", tvos: "15", watchos: "8" };
/** A toolchain has these as archives. Its folders may also hold its own Swift dylibs, which no system has. */
const TOOLCHAIN_ARCHIVE = /^swift(?:Compatibility|Cxx)/;
/** A system's libraries have no other characters in their names. */
const PLAIN_NAME = /^[\w+.-]+$/;

export async function stubFlags(
  workspace: Workspace,
  versions: readonly PlatformVersion[],
  file: PrelinkedFile,
  { ldflags, autoLinked, swiftFolders }: KnownLibraries,
): Promise<string[]> {
  const covered = [...requestsIn(ldflags), LIBCXX, LIBOBJC, LIBSYSTEM, ...PARTS_OF_LIBSYSTEM];
  const requests = newRequests([...autoLinked, ...likelyLibraries(file)], covered);
  const isArchive = ({ kind, name }: LibraryRequest): boolean => kind === "library" && TOOLCHAIN_ARCHIVE.test(name);
  const given = searchFoldersIn(ldflags);
  const withToolchain = { ...given, library: [...given.library, ...swiftFolders] };
  const found = requests.filter((request) => isFoundIn(isArchive(request) ? withToolchain : given, request));
  const absent = newRequests(requests, found).filter((request) => !isArchive(request) && PLAIN_NAME.test(request.name));
  // Swift's archives are written in C++.
  const runtimes = new Set([...(found.some(isArchive) ? [LIBCXX] : []), ...languageRuntimes(file)]);

  const platforms =
    versions.length > 0 ? versions.map(({ platform }) => platform) : APPLE_PLATFORMS.map(({ number }) => number);
  const targets = platforms.map(
    (platform) => `${file.architecture}-${applePlatform(platform)?.tbd ?? `<${platform}>`}`,
  );
  const write = ({ kind, name }: LibraryRequest, installName: string): Promise<string> =>
    workspace.write(`${file.folder}/stubs/${kind}/${name}.tbd`, stubText(targets, installName));

  // -Z keeps the host's own library folders out of the search.
  const flags = ["-Z", "-undefined", "dynamic_lookup", "-ignore_auto_link"];
  flags.push(...swiftFolders.map((folder) => `-L${folder}`), ...found.flatMap(flagsFor));
  // Objects ask for every module that their headers import. Some have no binary, and some are newer than the minimum OS.
  for (const request of absent) flags.push("-weak_library", await write(request, systemPath(request, versions.at(0))));
  for (const runtime of runtimes) flags.push(await write(runtime, runtime.installName));
  return flags;
}

/** On a Mac these paths are links to the current version, and dyld tries Mac Catalyst's own folders by itself. */
function systemPath({ kind, name }: LibraryRequest, version: PlatformVersion | undefined): string {
  if (kind === "framework") return `/System/Library/Frameworks/${name}.framework/${name}`;
  if (!name.startsWith("swift")) return `/usr/lib/lib${name}.dylib`;
  const mayBeEmbedded = predates(version, name === "swift_Concurrency" ? CONCURRENCY_IN_OS : SWIFT_IN_OS);
  return `${mayBeEmbedded ? "@rpath" : SWIFT_FOLDER}/lib${name}.dylib`;
}

function stubText(targets: readonly string[], installName: string): string {
  const list = `targets: [ ${targets.join(", ")} ]`;
  const lines = ["--- !tapi-tbd", "tbd-version: 4", list, `install-name: '${installName}'`];
  // The linker itself looks for this one.
  if (installName === LIBSYSTEM.installName) lines.push("exports:", `  - ${list}`, "    symbols: [ dyld_stub_binder ]");
  return `${lines.join("\n")}\n...\n`;
}
