// The headers, module maps and Swift modules that go beside one platform's library.
import { bufferOf } from "../../formats/bytes.js";
import { MODULE_MAP } from "../../formats/framework/layout.js";
import { readModuleMap } from "../../formats/framework/module-map.js";
import { HEADERS_FOLDER } from "../../formats/xcframework/manifest.js";
import { readRange } from "../../io/file-range.js";
import type { TreeFile } from "../../io/file-tree.js";
import type { FolderFile } from "../../io/write-folder.js";
import { type Diagnostic, note } from "../../messages/diagnostics.js";
import { ArweldError } from "../../messages/errors.js";
import type { Bundle } from "../../model/member.js";
import { groupNamesakes } from "../namesakes.js";

export interface InterfaceFile extends TreeFile {
  readonly fromFramework?: boolean;
}

/**
 * A bundle's headers, as they lie beside a bare library. A framework's go into a folder named after it, with its module
 * maps, so that `#import <Name/Name.h>` still finds them.
 */
export function besideLibrary({ name, isFramework }: Bundle, headers: readonly TreeFile[]): InterfaceFile[] {
  return headers.map((file) => ({
    ...file,
    destination: isFramework ? [HEADERS_FOLDER, name, ...file.destination.slice(1)] : file.destination,
    fromFramework: isFramework,
  }));
}

/** One tree from those of several inputs. */
export function joinInterfaces(files: readonly InterfaceFile[]): FolderFile[] {
  return groupNamesakes(files, ({ destination }) => destination, conflict).map(joinNamesakes);
}

/** Xcode copies every xcframework's headers into one folder, where two maps at the top would have the same path. */
export function describeTopModuleMap(files: readonly FolderFile[]): Diagnostic[] {
  const map = files.find(({ path }) => path.join("/") === `${HEADERS_FOLDER}/${MODULE_MAP}`);
  if (map === undefined) return [];
  const text = map.pieces.map((piece) => (piece instanceof Uint8Array ? bufferOf(piece).toString() : "")).join("");
  const folder = modulesIn(text).at(0) ?? "NAME";
  return [
    note("bundle-contents", {
      reason: `${MODULE_MAP} lies at the top of ${HEADERS_FOLDER}, so Xcode cannot build an app that has a second such xcframework`,
      remedy: `Move it and its headers into a folder named after the module (${folder}/${MODULE_MAP}), and pass the folder above that with --headers.`,
    }),
  ];
}

function joinNamesakes(files: readonly InterfaceFile[]): FolderFile {
  const [first] = files;
  const path = first.destination;
  const isMap = path[path.length - 1].endsWith(".modulemap");
  if (files.length === 1 && !isMap) return { path, pieces: [first.range] };

  const versions = new Map(files.map((file) => [textOf(file, isMap), file]));
  const texts = [...versions.keys()];
  if (texts.length > 1 && !(isMap && canShareFile(texts))) {
    const [one, other] = versions.values();
    throw conflict(one, other);
  }
  return { path, pieces: [Buffer.from(texts.join("\n"), "latin1")] };
}

/** One character a byte. A framework's module becomes a plain one, as its headers now lie beside its map. */
function textOf({ range, fromFramework }: InterfaceFile, isMap: boolean): string {
  const text = bufferOf(readRange(range)).toString("latin1");
  return isMap && fromFramework ? text.replace(/\bframework\s+(?=module\b)/g, "") : text;
}

/** Clang allows a module one definition, and a folder one umbrella. */
function canShareFile(maps: readonly string[]): boolean {
  const modules = maps.flatMap((map) => [...new Set(modulesIn(map))]);
  const umbrellas = maps.filter((map) => readModuleMap(map).headers.some(({ role }) => role.startsWith("umbrella")));
  return new Set(modules).size === modules.length && umbrellas.length < 2;
}

function modulesIn(map: string): string[] {
  return readModuleMap(map).modules.map(({ name }) => name);
}

function conflict(one: TreeFile, other: TreeFile): ArweldError {
  return new ArweldError("incompatible-inputs", {
    place: other.range.file.path,
    reason: `it differs from ${one.range.file.path}, and both need the path ${one.destination.join("/")} in the output`,
    remedy: "Gather the headers that the SDK should have in one folder, and pass it with --headers.",
  });
}
