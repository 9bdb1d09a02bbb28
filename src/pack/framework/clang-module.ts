// The framework's module map and umbrella header. An input's map that defines a module of the framework's name is kept.
// Otherwise the map is the one that Xcode generates. Either then takes in what the other inputs' modules offered.
import { posix } from "node:path";
import { Folder, MODULE_MAP } from "../../formats/framework/layout.js";
import { type LinkDeclaration, moduleId, quoted, type Span } from "../../formats/framework/module-map.js";
import type { EntryHeaders } from "./entry-headers.js";
import type { FrameworkFile } from "./framework-file.js";
import type { Header, HeaderSet, MapFile } from "./header-sets.js";
import type { Includes } from "./includes.js";

const PRIVATE_MODULE_MAP = "module.private.modulemap";

/** What a module is made from. */
interface Draft {
  readonly name: string;
  readonly sets: readonly HeaderSet[];
  readonly includes: Includes;
  /** What the inputs' modules link, less what has been merged. */
  readonly links: readonly LinkDeclaration[];
}

interface Edit extends Span {
  readonly text: string;
}

export function makeModule(
  name: string,
  sets: readonly HeaderSet[],
  hidden: readonly HeaderSet[],
  includes: Includes,
  libraryNames: readonly string[],
): FrameworkFile[] {
  const maps = sets.flatMap((set) => set.maps.map((map) => ({ set, map })));
  const own = maps.find(({ map }) => !map.isPrivate && map.modules.some((module) => module.name === name));
  const isMerged = (link: LinkDeclaration): boolean =>
    link.isFramework
      ? link.name === name || libraryNames.includes(link.name)
      : libraryNames.includes(`lib${link.name}.a`);
  // A hidden input's module is gone, but its code still needs the libraries that the module linked.
  const links = [...sets, ...hidden]
    .flatMap((set) => set.maps)
    .flatMap((map) => (map.isPrivate ? [] : map.links.filter((link) => !isMerged(link))));
  const draft = { name, sets, includes, links };
  return own === undefined ? generatedModule(draft) : keptModule(own.map, own.set, draft);
}

function keptModule(map: MapFile, set: HeaderSet, { name, sets, includes, links }: Draft): FrameworkFile[] {
  const others = sets.filter(({ moduleNames }) => !moduleNames.includes(name));
  const { plain, swift } = entriesOfAll(others, includes);
  const lines = [
    ...plain.map(headerLine),
    ...excludeLines([...plain, ...swift], others, includes),
    // Their users saw what they import, which the map's author need not have wanted for its own headers.
    ...(plain.length > 0 ? ["export *"] : []),
    ...textualLines(map, set, [...plain, ...swift], includes),
    ...linkLines(name, links, map.links),
  ];
  const end = map.modules.find((module) => module.name === name)?.end ?? 0;
  const removals = map.links.filter((link) => !links.includes(link)).map((link) => ({ ...link, text: "" }));
  const text = edited(map, set, [{ start: end, end, text: indented(lines) }, ...removals]);
  const privateMaps = set.maps.filter(({ isPrivate }) => isPrivate);
  return [
    mapFile(MODULE_MAP, text + swiftSubmodules(name, swift), map),
    ...privateMaps.map((privateMap) => mapFile(PRIVATE_MODULE_MAP, edited(privateMap, set, []), privateMap)),
  ];
}

function generatedModule({ name, sets, includes, links }: Draft): FrameworkFile[] {
  const { plain, cxx, swift } = entriesOfAll(sets, includes);
  const isNamesake = (header: Header): boolean => header.name.toLowerCase() === `${name}.h`.toLowerCase();
  const given = plain.find(isNamesake);
  const isTaken = sets.some(({ headers }) => headers.some(isNamesake));
  const umbrella = given?.name ?? (isTaken ? `${name}-umbrella.h` : `${name}.h`);
  const lines = [
    `umbrella header ${quoted(umbrella)}`,
    ...(given === undefined ? [] : plain.filter((header) => !isNamesake(header)).map(headerLine)),
    ...excludeLines([...plain, ...swift], sets, includes),
    ...linkLines(name, links, []),
    "export *",
  ];
  const map = `framework module ${moduleId(name)} {\n${indented(lines)}\n  module * { export * }\n}\n`;
  const files = [mapFile(MODULE_MAP, map + swiftSubmodules(name, swift))];
  if (given !== undefined) return files;

  const importing = (headers: readonly Header[]): string =>
    [...new Set(headers.map((header) => `#import ${includes.spelling(header)}\n`))].join("");
  const text = importing(plain) + (cxx.length > 0 ? `#ifdef __cplusplus\n${importing(cxx)}#endif\n` : "");
  return [...files, { path: [Folder.Headers, umbrella], pieces: [Buffer.from(text)], origin: "the umbrella header" }];
}

function entriesOfAll(sets: readonly HeaderSet[], includes: Includes): EntryHeaders {
  const entries = sets.map((set) => includes.entriesOf(set));
  const all = (kind: keyof EntryHeaders): Header[] => entries.flatMap((entry) => entry[kind]);
  return { plain: all("plain"), cxx: all("cxx"), swift: all("swift") };
}

function headerLine({ name }: Header): string {
  return `header ${quoted(name)}`;
}

/** Clang warns of each header in an umbrella's folder that the umbrella does not include. */
function excludeLines(entries: readonly Header[], sets: readonly HeaderSet[], includes: Includes): string[] {
  return includes.unreachedFrom(entries, sets).map((name) => `exclude header ${quoted(name)}`);
}

/** A framework's module may include only headers that belong to a module. Without an umbrella, each must be listed. */
function textualLines(map: MapFile, set: HeaderSet, added: readonly Header[], includes: Includes): string[] {
  if (map.headers.some(({ role }) => role.startsWith("umbrella"))) return [];
  const own = map.headers.flatMap(({ path }) => set.byOldPath.get(posix.join(map.folder, path)) ?? []);
  const listed = [...own, ...added];
  const unlisted = [...includes.reachedFrom(listed)].filter(({ name }) => !listed.some((one) => one.name === name));
  return unlisted.map(({ name }) => `textual header ${quoted(name)}`);
}

/** Clang links a framework by itself only if its module names nothing else to link. */
function linkLines(name: string, links: readonly LinkDeclaration[], present: readonly LinkDeclaration[]): string[] {
  if (links.length === 0) return [];
  const lineOf = (link: Omit<LinkDeclaration, keyof Span>): string =>
    `link ${link.isFramework ? "framework " : ""}${quoted(link.name)}`;
  const staying = present.filter((link) => links.includes(link)).map(lineOf);
  return [{ name, isFramework: true }, ...links].map(lineOf).filter((line) => !staying.includes(line));
}

function swiftSubmodules(name: string, headers: readonly Header[]): string {
  const submodules = headers.map((header) => {
    const stem = header.name.replace(/-Swift\.h$/, "").replace(/^\d|\W/g, "_");
    return `\nmodule ${moduleId(name)}.${stem === name ? "" : stem}Swift {\n  header ${quoted(header.name)}\n  requires objc\n}\n`;
  });
  return [...new Set(submodules)].join("");
}

/** The map's text, with its modules made framework modules that name their headers from `Headers`. */
function edited({ text, modules, headers, folder }: MapFile, { moved }: HeaderSet, more: readonly Edit[]): string {
  const plainModules = modules.filter(({ isFramework, name }) => !isFramework && !name.includes("."));
  const paths = headers.flatMap(({ path, role, start, end }) => {
    const newPath = moved(posix.join(folder, path));
    if (role !== "umbrella folder") return newPath === path ? [] : { start, end, text: quoted(newPath) };
    return plainModules.length === 0 ? [] : { start, end, text: quoted(posix.join(Folder.Headers, newPath)) };
  });
  const keywords = plainModules.map(({ start }) => ({ start, end: start, text: "framework " }));
  const lastFirst = [...paths, ...keywords, ...more].sort((a, b) => b.start - a.start);
  return lastFirst.reduce((result, edit) => result.slice(0, edit.start) + edit.text + result.slice(edit.end), text);
}

function indented(lines: readonly string[]): string {
  return [...new Set(lines)].map((line) => `  ${line}\n`).join("");
}

function mapFile(name: string, text: string, from?: MapFile): FrameworkFile {
  const origin = from?.file.range.file.path ?? "the module map";
  return { path: [Folder.Modules, name], pieces: [Buffer.from(text)], origin };
}
