// The imports that no library of the system exports. Left for dyld to look up, they would stop the app as it loads
// the dylib or first calls them.
import { append } from "../../collections/lists-by-key.js";
import { platformName, type PlatformVersion } from "../../formats/macho/platform.js";
import { listNames } from "../../messages/diagnostics.js";
import { ArweldError } from "../../messages/errors.js";
import type { Settings } from "../../options/merge-settings.js";
import { PROFILE_IMPORT, runtimeName } from "./apple-toolchain.js";
import { predates, type Since } from "./deployment.js";
import { SWIFT_FORCE_LOAD } from "./implied-libraries.js";

/** The checks behind `@available` and `__builtin_cpu_supports`, outlined atomics, and the newer conversions. */
const BUILTIN =
  /^___(?:is(?:OS|Platform\w*)VersionAtLeast|cpu_(?:model|features2|indicator_init)|init_cpu_features\w*|aarch64_\w+|emutls_get_address|trunc[a-z]fbf2|extendhf[dx]f2|truncxfhf2|divmodti4)$/;
/** libSystem exports this arithmetic for Intel processors only. */
const BUILTIN_ON_ARM64 = /^___(?:div[sd]c3|mulo[sdt]i4|(?:ash[lr]|lshr|mul)ti3|(?:abs|add|sub|mul|neg)v[sdt]i[23])$/;
const STACK_PROBE_IN_OS: Since = { macos: "10.15", ios: "13", tvos: "13", watchos: "6" };
/** The library for `Span` is a dylib, which an app embeds. */
const SWIFT_ARCHIVE = /^swiftCompatibility(?!Span$)\w+$/;

/** The file name of the static library that alone supplies an import, if there is one. */
function staticSupplier(name: string, architecture: string, version: PlatformVersion | undefined): string | undefined {
  const isBuiltin =
    BUILTIN.test(name) ||
    (architecture.startsWith("arm64") && BUILTIN_ON_ARM64.test(name)) ||
    (name === "___chkstk_darwin" && predates(version, STACK_PROBE_IN_OS));
  if (isBuiltin) return runtimeName(version?.platform);
  if (PROFILE_IMPORT.test(name)) return runtimeName(version?.platform, "profile");
  const forced = name.startsWith(SWIFT_FORCE_LOAD) ? name.slice(SWIFT_FORCE_LOAD.length) : "";
  return SWIFT_ARCHIVE.test(forced) ? `lib${forced}.a` : undefined;
}

/** Throws if one of the imports that the link did not supply is of that kind, unless `-U` says to leave it. */
export function refuseStaticOnly(
  unsupplied: readonly string[],
  architecture: string,
  version: PlatformVersion | undefined,
  { output, ldflags }: Settings,
): void {
  const allowed = ldflags.filter((_, i) => ldflags[i - 1] === "-U");
  const byLibrary = new Map<string, string[]>();
  for (const name of unsupplied.toSorted()) {
    const supplier = allowed.includes(name) ? undefined : staticSupplier(name, architecture, version);
    if (supplier !== undefined) append(byLibrary, supplier, name);
  }
  if (byLibrary.size === 0) return;
  const target = [architecture, ...(version === undefined ? [] : [platformName(version.platform)])].join(" ");
  const needs = [...byLibrary].map(([file, names]) => `${file} (for ${listNames(names)})`);
  throw new ArweldError("missing-tool", {
    place: output,
    reason: `the ${target} code needs its compiler's static libraries, which no system can supply at run time: ${needs.join(", ")}`,
    remedy: "Give Xcode or a toolchain that has them with --sdk, or pass those libraries with --ldflag.",
  });
}
