// What the name of an output says about its kind: which binary is made, and what that is wrapped in.
import { basename } from "node:path";
import { type Diagnostic, warning } from "../messages/diagnostics.js";
import { usage } from "../messages/errors.js";

export type OutputKind = "archive" | "object" | "dylib" | "so";

/** The folder NAME.KIND. */
export interface Wrapper {
  readonly kind: "framework" | "xcframework";
  readonly name: string;
}

export interface OutputForm {
  /** The kind of binary, whatever it is wrapped in. */
  readonly outputKind: OutputKind;
  /** The folder that is written, if the binary does not stand alone. */
  readonly wrapper: Wrapper | undefined;
  /** The folder is written as a zip file. */
  readonly zipped: boolean;
  /** `Sdk`, if each binary is that of an `Sdk.framework`. */
  readonly frameworkName: string | undefined;
}

const WRAPPER = /^(.*)\.((?:xc)?framework)(\.zip)?$/s;

export function outputFormOf(given: { output: string; framework: boolean; dynamic: boolean }): OutputForm {
  const { output, framework, dynamic } = given;
  const match = WRAPPER.exec(basename(output).normalize("NFC"));
  if (match === null) {
    const bare = { wrapper: undefined, zipped: false, frameworkName: undefined };
    return { outputKind: bareKindOf(output), ...bare };
  }
  const [, name, kind, zip] = match;
  const isFramework = kind === "framework" || framework || dynamic;
  if (/[\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/u.test(name)) {
    throw usage(output, "a property list cannot hold this name", "Name the output without control characters.");
  }
  if (isFramework && /^\.*$/.test(name)) throw usage(output, "the framework has no name", "Put one before the dot.");
  return {
    outputKind: dynamic ? "dylib" : "archive",
    wrapper: { kind: kind as Wrapper["kind"], name },
    zipped: zip !== undefined,
    frameworkName: isFramework ? name : undefined,
  };
}

function bareKindOf(output: string): OutputKind {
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
  ["dsym pdb", "debug info"],
];

/** For an output that will be a static library: a warning if its name promises something else. */
export function checkArchiveName(output: string): Diagnostic[] {
  const extension = /\.([a-z\d]*[a-z][a-z\d]*)(?:\.\d+)*$/i.exec(output)?.[1].toLowerCase() ?? "";
  const misleads = (reason: string, remedy: string): Diagnostic[] => [
    warning("output-name", { place: output, reason: `${reason}, and the file is a static library`, remedy }),
  ];
  const lowerCase = output.toLowerCase();
  const wrapping = WRAPPER.exec(lowerCase)?.slice(2).join("");
  if (wrapping !== undefined || bareKindOf(lowerCase) !== "archive") {
    return misleads(
      `only .${wrapping ?? extension} in lower case picks that kind of output`,
      `Name the output *.${wrapping ?? extension}, or *.a for a static library.`,
    );
  }
  const kind = OTHER_KINDS.find(([extensions]) => extensions.split(" ").includes(extension))?.[1];
  if (kind === undefined) return [];
  return misleads(
    `the name is that of ${kind}`,
    "Name the output *.a or *.lib. arweld also writes *.o, *.so, *.dylib, *.framework, *.xcframework and *.xcframework.zip.",
  );
}
