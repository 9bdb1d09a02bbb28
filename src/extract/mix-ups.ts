// Names the files that get passed for a static library by mistake.
import { bufferOf } from "../formats/bytes.js";
import type { ByteSource } from "../formats/identify.js";
import { ArweldError } from "../messages/errors.js";

const HEAD_SIZE = 4096;
const LFS_POINTER = /^version https:\/\/(?:git-lfs|hawser)\.github\.com\/spec\//;
const DEBIAN_PACKAGE = /^!<arch>\ndebian-binary/;
const UNPACK = "Unpack it, and pass the library or xcframework inside.";
const STATIC_BUILD = "Only static libraries and objects can be merged: pass the library's static build.";

/** The patterns see one character a byte. */
const MIX_UPS: readonly (readonly [head: RegExp, reason: string, remedy: string])[] = [
  [/^$/, "the file is empty", "Check the step that builds or fetches it."],
  [LFS_POINTER, "this is a Git LFS pointer, not the file that it stands for", "Fetch the file with git lfs pull."],
  [/^PK\p{Cc}{2}/u, "this is a zip file", UNPACK],
  [/^(?:\p{Cc}\x8b|BZh\d|\xfd7zXZ|\(\xb5\/\xfd|7z\xbc\xaf)/u, "this is a compressed file or tarball", UNPACK],
  [DEBIAN_PACKAGE, "this is a Debian package", UNPACK],
  [/^.{257}ustar/s, "this is a tarball", UNPACK],
  [
    /^---\s+(?:!tapi-tbd|archs:)|"tapi_tbd_version"/,
    "this is a .tbd file, the stub of a dynamic library",
    "Leave it out, and let the app link it.",
  ],
  [/^MZ/, "this is a Windows DLL or executable", STATIC_BUILD],
  [
    /(?:^|\*\/)[ \t]*(?:GROUP|INPUT|OUTPUT_FORMAT)\s*\(/m,
    "this is a linker script, not an archive",
    "Pass the static libraries that it names.",
  ],
  [/^\s*<(?:!doctype html|html)/i, "this is a web page", "The download failed: fetch the library again."],
  [
    /^Versions\/\w+\/[^\n]+$/,
    "this is a symbolic link that was saved as a text file",
    "Pass the file in Versions/A, or unpack the framework with a tool that keeps links.",
  ],
];

function headOf(file: ByteSource): string {
  return bufferOf(file.read(0, HEAD_SIZE)).toString("latin1");
}

/** Where a file of any other kind would pass unnoticed. A Debian package is an archive, but of tarballs. */
export function refuseLookalike(file: ByteSource, place: string): void {
  const head = headOf(file);
  if (LFS_POINTER.test(head) || DEBIAN_PACKAGE.test(head)) throw notALibrary(file, place);
}

/** The error for a file that is neither an archive nor an object. */
export function notALibrary(file: ByteSource, place: string): ArweldError {
  const head = headOf(file);
  const [, reason, remedy] = MIX_UPS.find(([pattern]) => pattern.test(head)) ?? [
    undefined,
    "this is neither an archive nor an object file",
    "Pass a static library (.a) or an object file (.o).",
  ];
  return new ArweldError("not-a-library", { place, reason, remedy });
}

export function dynamicFramework(place: string): ArweldError {
  return new ArweldError("not-a-library", {
    place,
    reason: "this is a dynamic framework",
    remedy: "Pass its static build (MACH_O_TYPE = staticlib), or ship it beside the merged library.",
  });
}

export function missingThinMember(place: string, path: string): ArweldError {
  return new ArweldError("unreadable-file", {
    place,
    reason: `a thin archive holds only the paths of its members, and there is no file at ${path}`,
    remedy: "Use the archive where it was built, or build it as a regular one (ar without T).",
  });
}

export function thinArchiveInBundle(place: string): ArweldError {
  return new ArweldError("invalid-bundle", {
    place,
    reason: "this is a thin archive, whose members may lie outside the bundle",
    remedy: "Build it as a regular archive (ar without T), or pass it by its own path.",
  });
}
