// An xcframework's Info.plist.
import { ArweldError } from "../../messages/errors.js";
import { formatPropertyList, parsePropertyList } from "../property-list.js";
import { type BundlePlatform, findPlatform } from "./platforms.js";

export const MANIFEST = "Info.plist";
export const HEADERS_FOLDER = "Headers";

/** One platform's library. Its paths are relative to the folder that `identifier` names, and are not checked here. */
export interface ManifestEntry {
  readonly identifier: string;
  readonly platform: BundlePlatform;
  readonly architectures: readonly string[];
  readonly libraryPath: string;
  readonly binaryPath?: string;
  readonly headersPath?: string;
  readonly debugSymbolsPath?: string;
}

/** A library for a platform that the table of Apple's lacks. Swift's build system lists Linux libraries this way. */
export interface ForeignEntry {
  readonly identifier: string;
  /** As the manifest spells it, in quotation marks. */
  readonly foreignPlatform: string;
}

export function writeManifest(entries: readonly ManifestEntry[]): Promise<Uint8Array> {
  const libraries = entries.map(({ identifier, platform, architectures, libraryPath, ...optional }) => ({
    ...(optional.binaryPath && { BinaryPath: optional.binaryPath }),
    ...(optional.debugSymbolsPath && { DebugSymbolsPath: optional.debugSymbolsPath }),
    ...(optional.headersPath && { HeadersPath: optional.headersPath }),
    LibraryIdentifier: identifier,
    LibraryPath: libraryPath,
    SupportedArchitectures: [...architectures],
    SupportedPlatform: platform.system,
    ...(platform.variant && { SupportedPlatformVariant: platform.variant }),
  }));
  const manifest = { AvailableLibraries: libraries, CFBundlePackageType: "XFWK", XCFrameworkFormatVersion: "1.0" };
  return formatPropertyList(manifest);
}

/** `contents` is the text of an XML property list, or the bytes of a binary one. */
export async function readManifest(
  contents: string | Uint8Array,
  place: string,
): Promise<(ManifestEntry | ForeignEntry)[]> {
  const manifest = await parsePropertyList(contents);
  if (manifest === undefined) throw damagedBundle(place, "it is not a well-formed property list");
  const version = field(manifest, "XCFrameworkFormatVersion");
  if (typeof version === "string" && !/^1(?:\.|$)/.test(version)) {
    throw unknown(place, `its format has the version ${version}`);
  }
  const libraries = field(manifest, "AvailableLibraries");
  if (!Array.isArray(libraries) || libraries.length === 0) throw damagedBundle(place, "it lists no AvailableLibraries");
  const entries = libraries.map((library, i) => readEntry(library, `library ${i + 1}`, place));
  const foreign = entries.filter((entry) => "foreignPlatform" in entry);
  if (foreign.length === entries.length) throw unknown(place, `library 1 is for ${foreign[0].foreignPlatform}`);
  // Only Apple's platforms have universal files. Another may have one entry for each architecture.
  const byPlatform = new Map<BundlePlatform, string>();
  for (const { platform, identifier } of entries.filter((entry) => "platform" in entry)) {
    const rival = byPlatform.get(platform);
    if (rival !== undefined) throw damagedBundle(place, `both ${rival} and ${identifier} are for ${platform.name}`);
    byPlatform.set(platform, identifier);
  }
  return entries;
}

export function damagedBundle(place: string, reason: string): ArweldError {
  return new ArweldError("invalid-bundle", {
    place,
    reason,
    remedy: "The bundle is damaged: fetch or build it again, or pass the static libraries in it by their own paths.",
  });
}

function readEntry(library: unknown, subject: string, place: string): ManifestEntry | ForeignEntry {
  const required = (key: string): string => {
    const value = field(library, key);
    if (typeof value !== "string" || value === "") throw damagedBundle(place, `${subject} has no valid ${key}`);
    return value;
  };
  const optional = (key: string): string | undefined =>
    (field(library, key) ?? "") === "" ? undefined : required(key);

  const [system, variant] = [required("SupportedPlatform"), optional("SupportedPlatformVariant")];
  const platform = findPlatform(system, variant === "macabi" ? "maccatalyst" : variant);
  if (platform === undefined) {
    return { identifier: required("LibraryIdentifier"), foreignPlatform: `"${[system, variant].join(" ").trim()}"` };
  }
  const architectures = field(library, "SupportedArchitectures");
  if (!Array.isArray(architectures) || !architectures.every((name) => typeof name === "string")) {
    throw damagedBundle(place, `${subject} has no valid SupportedArchitectures`);
  }
  return {
    identifier: required("LibraryIdentifier"),
    platform,
    architectures,
    libraryPath: required("LibraryPath"),
    binaryPath: optional("BinaryPath"),
    headersPath: optional("HeadersPath"),
  };
}

function field(dictionary: unknown, key: string): unknown {
  return typeof dictionary === "object" && dictionary !== null ? Reflect.get(dictionary, key) : undefined;
}

function unknown(place: string, what: string): ArweldError {
  return new ArweldError("invalid-bundle", {
    place,
    reason: `${what}, which arweld does not know`,
    remedy: "Pass the static libraries in the bundle by their own paths.",
  });
}
