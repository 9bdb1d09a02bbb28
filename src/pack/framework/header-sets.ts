// Sorts one input's headers, module maps and API notes, and gives each header its place in the framework.
import { posix } from "node:path";
import { bufferOf } from "../../formats/bytes.js";
import { Folder } from "../../formats/framework/layout.js";
import { type ModuleMap, readModuleMap } from "../../formats/framework/module-map.js";
import { readRange } from "../../io/file-range.js";
import type { TreeFile } from "../../io/file-tree.js";
import type { Bundle } from "../../model/member.js";

/** The headers of one input, or of --headers. */
export interface HeaderSet {
  /** For messages. */
  readonly place: string;
  /** They are those of --headers, which may have been taken out of any of the frameworks. */
  readonly isGiven: boolean;
  /** The framework that they came from. Others were found through `-I`. */
  readonly framework: string | undefined;
  readonly files: readonly TreeFile[];
  /** Each header by its old path, below its folder of headers. */
  readonly byOldPath: ReadonlyMap<string, Header>;
  readonly headers: readonly Header[];
  readonly maps: readonly MapFile[];
  readonly moduleNames: readonly string[];
  readonly apiNotes: readonly TreeFile[];
  /** A library's Swift module may lie among its headers. Each destination starts with `NAME.swiftmodule`. */
  readonly swiftFiles: readonly TreeFile[];
  /** Where a folder of these headers goes, below `Headers`. */
  readonly moved: (oldPath: string) => string;
}

export interface Header {
  readonly file: TreeFile;
  readonly oldPath: string;
  /** In the framework: `Headers/util/log.h`. */
  readonly path: readonly string[];
  /** What follows the framework's name in an `#include`: `util/log.h`. */
  readonly name: string;
}

export interface MapFile extends ModuleMap {
  readonly file: TreeFile;
  readonly text: string;
  /** The old path of the folder that its headers are named from. */
  readonly folder: string;
  readonly isPrivate: boolean;
}

/** `origin` is undefined for --headers. */
export function placeHeaders(frameworkName: string, origin: Bundle | undefined, files: readonly TreeFile[]): HeaderSet {
  const framework = origin?.isFramework ? origin.name : undefined;
  // include/Sdk/api.h was <Sdk/api.h>, which in a framework is Headers/api.h.
  const namesake = files.find(
    ({ destination: [, top, below] }) => below && top.toLowerCase() === frameworkName.toLowerCase(),
  )?.destination[1];
  const moved = (oldPath: string): string => {
    const [top, ...rest] = oldPath.split("/");
    return framework === undefined && top === namesake ? rest.join("/") : oldPath;
  };
  const headers: Header[] = [];
  const maps: MapFile[] = [];
  const apiNotes: TreeFile[] = [];
  const swiftFiles: TreeFile[] = [];
  for (const file of files) {
    const oldPath = oldPathOf(file);
    if (file.destination[1].endsWith(".swiftmodule")) swiftFiles.push({ ...file, destination: oldPath.split("/") });
    else if (oldPath.endsWith(".modulemap")) maps.push(readMapFile(file));
    else if (oldPath.endsWith(".apinotes")) apiNotes.push(file);
    else
      headers.push({ file, oldPath, name: moved(oldPath), path: [file.destination[0], ...moved(oldPath).split("/")] });
  }
  const byOldPath = new Map(headers.map((header) => [header.oldPath, header]));
  const moduleNames = maps.flatMap(({ modules }) => modules.map(({ name }) => name.split(".")[0]));
  return {
    place: origin?.path ?? "--headers",
    isGiven: origin === undefined,
    framework,
    files,
    byOldPath,
    headers,
    maps,
    moduleNames,
    apiNotes,
    swiftFiles,
    moved,
  };
}

/** Those that clang looks for in an umbrella's folder. */
export function publicHeadersOf({ headers }: HeaderSet): Header[] {
  return headers.filter(({ path, name }) => path[0] === Folder.Headers && /\.(?:h|H|hh|hpp)$/.test(name));
}

function oldPathOf({ destination }: TreeFile): string {
  return destination.slice(1).join("/");
}

function readMapFile(file: TreeFile): MapFile {
  const text = bufferOf(readRange(file.range))
    .toString()
    .replace(/^\ufeff/, "");
  const oldPath = oldPathOf(file);
  const folder = file.destination[0] === Folder.Modules ? "." : posix.dirname(oldPath);
  return { ...readModuleMap(text), file, text, folder, isPrivate: oldPath.endsWith(".private.modulemap") };
}
