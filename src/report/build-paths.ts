// Finds the absolute paths of the build machine in a member or an image. They tell customers a user's name and the
// layout of a private tree, and they make two builds of one source differ.
import { bufferOf } from "../formats/bytes.js";
import type { SectionRole } from "../model/section-roles.js";

export type PathHome = "debug info" | "symbols" | "data" | "load commands";

/** How the strings lie in some bytes. */
type Texture =
  /** Nothing but strings, each ended by a NUL. */
  | "strings"
  /** The same among binary records, as in a line table, where chance makes short runs that begin with a slash. */
  | "records"
  /** A program's own text, where "/dev/null" is no build path, and Rust's strings follow each other without a NUL. */
  | "literals";

export interface Region {
  readonly bytes: Uint8Array;
  readonly home: PathHome;
  readonly texture: Texture;
}

export interface FoundPath {
  readonly path: string;
  readonly home: PathHome;
}

const SLASH = "/".charCodeAt(0);
const BACKSLASH = "\\".charCodeAt(0);

// The patterns see one character a byte.
const DRIVE = String.raw`[A-Za-z]:[\\/]`;
const NAME = String.raw`[\w.@+~\-\x80-\xff]`;
const WHOLE_STRING: Partial<Record<Texture, RegExp>> = {
  strings: new RegExp(String.raw`(?<=^|\0)(?:/|${DRIVE})${NAME}[ -~\x80-\xff]{0,4095}(?=\0)`, "g"),
  records: new RegExp(
    String.raw`(?<=^|[\0\x01])(?:/[A-Za-z][a-z]{2,20}/|${DRIVE})${NAME}{2}[ -~\x80-\xff]{0,4095}(?=\0)`,
    "g",
  ),
};
const HOME_FOLDER = String.raw`(?:/Users/|/home/|${DRIVE}Users[\\/])`;
const SOURCE_EXTENSION = String.raw`\.(?:(?:c|cc|cpp|cxx|h|hh|hpp|hxx|inc|inl|ipp|tcc|m|mm|S)(?![\w./\\-])|rs|swift|go(?![a-z])|kt|zig)`;
/** A source file's path, as `__FILE__` gives it, or any path below a user's home folder. */
const IN_TEXT = new RegExp(
  String.raw`(?:${HOME_FOLDER}|(?<![\w.+/\\:@)}\-])(?:/|${DRIVE})${NAME}{1,64}[\\/])(?:${NAME}|[ \\/]){1,1024}?${SOURCE_EXTENSION}` +
    String.raw`|${HOME_FOLDER}(?!Shared/)${NAME}{1,64}[\\/](?:${NAME}|[\\/]){1,1024}`,
  "g",
);
/** These are the same on every machine, and say nothing of this one. */
const STANDARD_PATH =
  /^\/(?:usr\/(?:include|lib|bin)|lib|System|Library|Applications\/Xcode[^/]*|rustc|rust\/deps)(?:\/|$)/;
/** A string has at most 2^29 characters. A path that straddles a cut is missed. */
const PIECE_SIZE = 2 ** 28;

/** Each path once for each kind of place that it is in. */
export function pathsIn(regions: readonly (Region | undefined)[]): FoundPath[] {
  const byHome = new Map<PathHome, Set<string>>();
  for (const region of regions) {
    if (region === undefined || !mayHoldPath(region.bytes)) continue;
    const paths = byHome.get(region.home) ?? new Set();
    byHome.set(region.home, paths);
    for (let start = 0; start < region.bytes.length; start += PIECE_SIZE) {
      const text = bufferOf(region.bytes).toString("latin1", start, start + PIECE_SIZE);
      const whole = WHOLE_STRING[region.texture];
      // The other strings of debug info include the compiler's flags.
      const rest = whole === undefined ? text : text.replace(whole, (path) => (paths.add(path), ""));
      for (const path of rest.match(IN_TEXT) ?? []) paths.add(path);
    }
  }
  return [...byHome].flatMap(([home, paths]) =>
    [...paths]
      .map((found) => ({ path: Buffer.from(found, "latin1").toString(), home }))
      .filter(({ path }) => isBuildPath(path)),
  );
}

function mayHoldPath(bytes: Uint8Array): boolean {
  return bytes.includes(SLASH) || bytes.includes(BACKSLASH);
}

export function isBuildPath(path: string): boolean {
  return /^(?:\/|[A-Za-z]:[\\/])/.test(path) && !STANDARD_PATH.test(path) && !path.includes("\ufffd");
}

/** Undefined for a section that holds no paths, which is true of code and of the largest parts of debug info. */
export function sectionRegion(role: SectionRole, name: string, read: () => Uint8Array): Region | undefined {
  if (role === "data") return { bytes: read(), home: "data", texture: "literals" };
  if (role !== "debugInfo") return undefined;
  if (/debug_(?:line_)?str(?:\.dwo)?$/.test(name)) return { bytes: read(), home: "debug info", texture: "strings" };
  return /debug_line$|^\.debug\$[ST]$/.test(name)
    ? { bytes: read(), home: "debug info", texture: "records" }
    : undefined;
}
