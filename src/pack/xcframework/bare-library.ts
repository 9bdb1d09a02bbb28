// One platform's folder in an xcframework of bare libraries: the library, with headers and Swift modules beside it.
import { basename } from "node:path";
import { HEADERS_FOLDER } from "../../formats/xcframework/manifest.js";
import type { TreeFile } from "../../io/file-tree.js";
import { type Diagnostic, listing, warning } from "../../messages/diagnostics.js";
import type { Bundle } from "../../model/member.js";
import type { PlatformBuild } from "../platform-build.js";
import { withoutSourceInfo } from "../swift-files.js";
import { besideLibrary, describeTopModuleMap, joinInterfaces } from "./interface-files.js";
import type { PlatformFolder } from "./xcframework.js";

export function bareLibraryFolder(
  { binary, bundles, kept }: PlatformBuild,
  name: string,
  givenHeaders: readonly TreeFile[] | undefined,
): PlatformFolder {
  // Xcode links it with -l, so its name must begin with "lib".
  const libraryPath = `${name.startsWith("lib") ? "" : "lib"}${name}.a`;
  const sources =
    givenHeaders === undefined
      ? bundles.flatMap((bundle) => [...besideLibrary(bundle, bundle.contents(true).headers), ...bundle.swiftModules()])
      : [...givenHeaders, ...withoutSourceInfo(kept.flatMap((bundle) => bundle.swiftModules()))];
  const files = joinInterfaces(sources);
  const headersPath = files.some(({ path }) => path[0] === HEADERS_FOLDER) ? HEADERS_FOLDER : undefined;
  return {
    paths: { libraryPath, binaryPath: libraryPath, headersPath },
    entries: [{ path: [libraryPath], pieces: binary }, ...files],
    sources,
    diagnostics: [...describeTopModuleMap(files), ...bundles.flatMap(describeResources)],
  };
}

function describeResources({ path, contents }: Bundle): Diagnostic[] {
  const names = contents(false).resources.map((resource) => basename(resource));
  if (names.length === 0) return [];
  return [
    warning("bundle-contents", {
      place: path,
      ...listing("a static library has no place for the framework's resources, so these are left out", names),
      remedy: "Add --framework to ship them. Passing the framework's binary by its own path silences this warning.",
    }),
  ];
}
