import { readdir, readFile, stat } from "node:fs/promises";
import { basename, join } from "node:path";
import { build, buildBinary, parse } from "plist";
import type { ScratchDir } from "../support/scratch.js";

/** Every file below a folder, by its relative path. */
export async function filesIn(folder: string): Promise<Record<string, string>> {
  const files: Record<string, string> = {};
  for (const name of (await readdir(folder, { recursive: true })).sort()) {
    if ((await stat(join(folder, name))).isFile()) files[name] = await readFile(join(folder, name), "latin1");
  }
  return files;
}

export interface Listed {
  LibraryIdentifier: string;
  LibraryPath: string;
  SupportedArchitectures: string[];
  SupportedPlatform: string;
  SupportedPlatformVariant?: string;
  HeadersPath?: string;
}

/** What an xcframework's Info.plist lists, by identifier. */
export async function listedIn(xcframework: string): Promise<Listed[]> {
  const manifest = parse(await readFile(join(xcframework, "Info.plist"), "utf8")) as { AvailableLibraries: Listed[] };
  return manifest.AvailableLibraries.sort((a, b) => (a.LibraryIdentifier < b.LibraryIdentifier ? -1 : 1));
}

export async function identifiersIn(xcframework: string): Promise<string[]> {
  return (await listedIn(xcframework)).map(({ LibraryIdentifier }) => LibraryIdentifier);
}

/** An entry as Xcode writes it for an identifier of one architecture, such as "ios-arm64-simulator". */
export function entryFor(identifier: string, library: string, more: object = {}): Listed {
  const [platform, architecture, variant] = identifier.split("-");
  return {
    LibraryIdentifier: identifier,
    LibraryPath: basename(library),
    SupportedArchitectures: [architecture],
    SupportedPlatform: platform,
    ...(variant && { SupportedPlatformVariant: variant }),
    ...more,
  };
}

export function writeManifest(dir: ScratchDir, bundle: string, entries: object[], binary = false): Promise<string> {
  const manifest = { AvailableLibraries: entries, CFBundlePackageType: "XFWK", XCFrameworkFormatVersion: "1.0" };
  return dir.write(`${bundle}/Info.plist`, binary ? buildBinary(manifest) : build(manifest));
}
