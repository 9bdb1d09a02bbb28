// What the name of an output says about its kind.
import { type Diagnostic, warning } from "../messages/diagnostics.js";

export type OutputKind = "archive" | "object" | "xcframework" | "dylib" | "so";

export function outputKindOf(output: string): OutputKind {
  if (/\.xcframework[\\/]*$/.test(output)) return "xcframework";
  if (output.endsWith(".dylib")) return "dylib";
  if (/\.(?:o|obj)$/.test(output)) return "object";
  return /\.so(?:\.\d+)*$/.test(output) ? "so" : "archive";
}

/** Extensions of files that arweld does not write, in lower case. */
const OTHER_KINDS: readonly (readonly [extensions: string, kind: string])[] = [
  ["dll pyd", "a Windows DLL"],
  ["exe elf out app", "a program"],
  ["bundle node jnilib ko kext", "a loadable module"],
  ["aar apk aab ipa", "an app's or a library's package"],
  ["jar", "a Java archive"],
  ["zip tar gz tgz bz2 xz zst 7z", "a packed folder"],
  ["wasm", "a WebAssembly module"],
  ["rlib", "a Rust crate"],
  ["bc ll", "LLVM bitcode"],
  ["tbd", "the stub of a dynamic library"],
  ["la", "a libtool description"],
  ["framework", "a framework"],
  ["dsym pdb", "debug info"],
];

/** For an output that will be a static library: a warning if its name promises something else. */
export function checkArchiveName(output: string): Diagnostic[] {
  const extension = /\.([a-z\d]*[a-z][a-z\d]*)(?:\.\d+)*$/i.exec(output)?.[1].toLowerCase() ?? "";
  const misleads = (reason: string, remedy: string): Diagnostic[] => [
    warning("output-name", { place: output, reason: `${reason}, and the file is a static library`, remedy }),
  ];
  if (outputKindOf(output.toLowerCase()) !== "archive") {
    return misleads(
      `only .${extension} in lower case picks that kind of output`,
      `Name the output *.${extension}, or *.a for a static library.`,
    );
  }
  const kind = OTHER_KINDS.find(([extensions]) => extensions.split(" ").includes(extension))?.[1];
  if (kind === undefined) return [];
  return misleads(
    `the name is that of ${kind}`,
    "Name the output *.a or *.lib. arweld also writes *.o, *.so, *.dylib and *.xcframework.",
  );
}
