// The framework's Swift module. Swift looks for module M only in M.framework, and M is part of every symbol that the
// module defines, so no other name will do for either.
import { bufferOf } from "../../formats/bytes.js";
import { Folder } from "../../formats/framework/layout.js";
import { readRange } from "../../io/file-range.js";
import type { TreeFile } from "../../io/file-tree.js";
import { type Diagnostic, listing, note, warning } from "../../messages/diagnostics.js";
import type { Bundle } from "../../model/member.js";
import type { FolderContents } from "../folder-contents.js";
import { swiftModuleNameOf, withoutSourceInfo } from "../swift-files.js";
import { copyOf, type FrameworkFile } from "./framework-file.js";
import type { HeaderSet } from "./header-sets.js";

/** `@_exported import Kit`, `public import Kit.Sub`, `import struct Kit.Point`. */
const IMPORT =
  /^(?:@\w+(?:\(.*?\))? +|\w+ +)*?import +(?:(?:typealias|struct|class|enum|protocol|let|var|func) +)?(\w+)/gm;

export function swiftModuleOf(
  name: string,
  kept: readonly Bundle[],
  sets: readonly HeaderSet[],
  mergedNames: ReadonlySet<string>,
): FolderContents<FrameworkFile> {
  const sources = withoutSourceInfo([
    ...kept.flatMap((bundle) => bundle.swiftModules()),
    ...sets.flatMap(({ swiftFiles }) => swiftFiles),
  ]);
  const own = withoutCompiledModules(sources.filter((file) => swiftModuleNameOf(file) === name));
  const others = [...new Set(sources.map(swiftModuleNameOf))].filter((module) => module !== name);
  return {
    entries: own.map((file) => copyOf(file, [Folder.Modules, ...file.destination])),
    sources,
    diagnostics: [
      ...(others.length > 0 ? [misnamed(name, others, own.length > 0)] : []),
      ...(own.some(isCompiled) ? [withoutInterface(name)] : []),
      ...describeLostImports(name, own, mergedNames),
    ],
  };
}

function isCompiled({ destination }: TreeFile): boolean {
  return destination[destination.length - 1].endsWith(".swiftmodule");
}

/** A compiled module suits one version of the compiler, and needs every module that its code imported. Xcode drops it too. */
function withoutCompiledModules(files: readonly TreeFile[]): TreeFile[] {
  const paths = new Set(files.map(({ destination }) => destination.join("/")));
  const hasInterface = ({ destination }: TreeFile): boolean =>
    paths.has(destination.join("/").replace(/\.swiftmodule$/, ".swiftinterface"));
  return files.filter((file) => !isCompiled(file) || !hasInterface(file));
}

function misnamed(name: string, modules: readonly string[], hasOwn: boolean): Diagnostic {
  const rename = hasOwn || modules.length > 1 ? "Hide them" : `Name the framework ${modules[0]}`;
  return warning("framework-module", {
    ...listing(
      `a Swift module's name is in its code, and must be its framework's, so Swift cannot import these from ${name}.framework and they are left out`,
      modules,
    ),
    remedy: `${rename}, or write an xcframework without --framework, which can hold any Swift modules.`,
  });
}

function withoutInterface(name: string): Diagnostic {
  return note("framework-module", {
    reason: `the Swift module ${name} has no .swiftinterface, so only the compiler that built it can import it`,
    remedy: "Build it with BUILD_LIBRARY_FOR_DISTRIBUTION=YES.",
  });
}

function describeLostImports(name: string, files: readonly TreeFile[], mergedNames: ReadonlySet<string>): Diagnostic[] {
  // Only other modules of the same package read a package interface.
  const interfaces = files.filter(({ destination }) => /(?<!\.package)\.swiftinterface$/.test(destination.join("/")));
  const imports = interfaces.flatMap(({ range }) => [...bufferOf(readRange(range)).toString().matchAll(IMPORT)]);
  const lost = new Set(imports.map(([, module]) => module).filter((one) => one !== name && mergedNames.has(one)));
  if (lost.size === 0) return [];
  return [
    warning("framework-module", {
      ...listing(`the interface of the Swift module ${name} imports merged modules, which apps will not find`, [
        ...lost,
      ]),
      remedy: "Build it with `internal import` or `@_implementationOnly import` for these, or ship them unmerged.",
    }),
  ];
}
