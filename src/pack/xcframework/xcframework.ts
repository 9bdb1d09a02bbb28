import { existsSync, statSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { append } from "../../collections/lists-by-key.js";
import { HEADERS_FOLDER, MANIFEST, type ManifestEntry, writeManifest } from "../../formats/xcframework/manifest.js";
import { type BundlePlatform, libraryIdentifier, platformNamed } from "../../formats/xcframework/platforms.js";
import { isInside, realPathOf } from "../../io/bundle-folder.js";
import { listTree } from "../../io/file-tree.js";
import { type FolderFile, writeFolderAtomically } from "../../io/write-folder.js";
import { combineDiagnostics } from "../../messages/combine-diagnostics.js";
import { type Diagnostic, listing, warning } from "../../messages/diagnostics.js";
import { ArweldError, usage } from "../../messages/errors.js";
import type { InputSlices, Member, Slice } from "../../model/member.js";
import { formatName } from "../../model/object-formats.js";
import type { Settings } from "../../options/merge-settings.js";
import { type OutputSlice, packLibrary } from "../pack.js";
import { requireReplaceable } from "./destination.js";
import { describeTopModuleMap, type InterfaceFile, joinInterfaces } from "./interface-files.js";

/** All of an xcframework but its libraries. */
export interface XcframeworkPlan {
  readonly diagnostics: readonly Diagnostic[];
  /** The headers and module maps that it takes. */
  readonly filesRead: readonly string[];
  readonly folders: readonly PlatformFolder[];
}

interface PlatformFolder {
  readonly entry: ManifestEntry;
  readonly files: readonly FolderFile[];
  readonly sources: readonly InterfaceFile[];
  readonly diagnostics: readonly Diagnostic[];
}

export function planXcframework({ libraries, slices }: InputSlices<Member>, settings: Settings): XcframeworkPlan {
  const { output } = settings;
  const libraryPath = libraryNameFor(output);
  requireReplaceable(output);
  const given = settings.headers === undefined ? undefined : listGivenHeaders(settings.headers, output);
  const byPlatform = new Map<BundlePlatform, Slice<Member>[]>();
  for (const slice of slices) append(byPlatform, platformOf(slice), slice);

  const folders = [...byPlatform].map(([platform, own]): PlatformFolder => {
    const used = new Set(own.flatMap(({ members }) => members.map((member) => member.libraryPath)));
    const bundles = libraries.flatMap(({ path, bundle }) =>
      bundle && used.has(path) ? { ...bundle, ...bundle.contents(given === undefined) } : [],
    );
    const sources =
      given ?? bundles.flatMap((bundle) => bundle.interface.map((f) => ({ ...f, fromFramework: bundle.isFramework })));
    const files = joinInterfaces(sources);
    const architectures = own.flatMap(({ target }) => target.architecture ?? []);
    const identifier = libraryIdentifier(platform, architectures);
    const headersPath = files.some(({ path }) => path[0] === HEADERS_FOLDER) ? HEADERS_FOLDER : undefined;
    return {
      entry: { identifier, platform, architectures, libraryPath, binaryPath: libraryPath, headersPath },
      files,
      sources,
      diagnostics: [...describeTopModuleMap(files), ...bundles.flatMap(describeResources)],
    };
  });

  return {
    diagnostics: combineDiagnostics(folders.map(({ diagnostics }) => diagnostics)),
    filesRead: folders.flatMap(({ sources }) => sources.map(({ range }) => range.file.path)),
    folders,
  };
}

export async function writeXcframework(
  output: string,
  { folders }: XcframeworkPlan,
  slices: readonly OutputSlice[],
  signal: AbortSignal | undefined,
): Promise<void> {
  const contents = folders.flatMap(({ entry: { identifier, libraryPath, platform }, files }) => {
    const pieces = packLibrary(slices.filter(({ target }) => target.platforms[0] === platform.name));
    return [{ path: [libraryPath], pieces }, ...files].map((file) => ({ ...file, path: [identifier, ...file.path] }));
  });
  const manifest = { path: [MANIFEST], pieces: [await writeManifest(folders.map(({ entry }) => entry))] };
  await writeFolderAtomically(output, [...contents, manifest], requireReplaceable, signal);
}

/** Xcode links it with -l, so its name must begin with "lib". */
function libraryNameFor(output: string): string {
  const name = basename(resolve(output), ".xcframework").normalize("NFC");
  return `${name.startsWith("lib") ? "" : "lib"}${name}.a`;
}

function platformOf({ target, members }: Slice<Member>): BundlePlatform {
  const { format, platforms, architecture } = target;
  const platform = platformNamed(platforms.at(0));
  if (platform !== undefined && architecture !== undefined) return platform;
  const { place } = members.find(({ summary }) => summary.format) ?? members[0];
  if (format !== undefined && format !== "macho") {
    throw new ArweldError("incompatible-inputs", {
      place,
      reason: `it is ${formatName(format)} object, and an xcframework holds code for Apple's platforms`,
      remedy: "Name the output *.a.",
    });
  }
  throw new ArweldError("incompatible-inputs", {
    place,
    reason: "it names no platform and architecture that an xcframework can list",
    remedy: "Build it with a target such as arm64-apple-ios15, or name the output *.a.",
  });
}

function listGivenHeaders(folder: string, output: string): InterfaceFile[] {
  if (folder === "" || !statSync(realPathOf(folder)).isDirectory()) {
    throw usage("--headers", `"${folder}" is not a folder`, "Pass the folder that holds the headers.");
  }
  const parent = dirname(resolve(output));
  if (existsSync(parent) && isInside(realPathOf(folder), realPathOf(parent))) {
    throw usage("--headers", "the output lies in this folder", "Pass a folder that holds only the headers.");
  }
  return listTree(folder, [HEADERS_FOLDER]).map((file) => ({ ...file, fromFramework: false }));
}

function describeResources({ path, resources }: { path: string; resources: readonly string[] }): Diagnostic[] {
  if (resources.length === 0) return [];
  const names = resources.map((resource) => basename(resource));
  return [
    warning("bundle-contents", {
      place: path,
      ...listing("a static library has no place for the framework's resources, so these are left out", names),
      remedy: "Ship them beside the xcframework. Passing the framework's binary by its own path silences this warning.",
    }),
  ];
}
