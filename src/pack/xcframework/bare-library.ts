// One platform's folder in an xcframework of bare libraries: the library, with headers and Swift modules beside it.
import { basename } from "node:path";
import { HEADERS_FOLDER } from "../../formats/xcframework/manifest.js";
import type { TreeFile } from "../../io/file-tree.js";
import { type Diagnostic, listing, note, warning } from "../../messages/diagnostics.js";
import type { Bundle } from "../../model/member.js";
import type { PlatformBuild } from "../platform-build.js";
import { swiftModuleNameOf, withoutSourceInfo } from "../swift-files.js";
import { besideLibrary, describeTopModuleMap, joinInterfaces } from "./interface-files.js";
import type { PlatformFolder } from "./xcframework.js";

export function bareLibraryFolder(
  { binary, bundles, kept }: PlatformBuild,
  name: string,
  givenHeaders: readonly TreeFile[] | undefined,
): PlatformFolder {
  // Xcode links it with -l, so its name must begin with "lib".
  const libraryPath = `${name.startsWith("lib") ? "" : "lib"}${name}.a`;
  const sources = withoutSourceInfo(
    givenHeaders === undefined
      ? bundles.flatMap((bundle) => [...besideLibrary(bundle, bundle.contents(true).headers), ...bundle.swiftModules()])
      : [...givenHeaders, ...kept.flatMap((bundle) => bundle.swiftModules())],
  );
  const files = joinInterfaces(sources);
  const headersPath = files.some(({ path }) => path[0] === HEADERS_FOLDER) ? HEADERS_FOLDER : undefined;
  return {
    paths: { libraryPath, binaryPath: libraryPath, headersPath },
    entries: [{ path: [libraryPath], pieces: binary }, ...files],
    sources,
    diagnostics: [
      ...describeTopModuleMap(files),
      ...bundles.flatMap(describeResources),
      ...(givenHeaders === undefined ? describeHiddenModules(bundles, kept) : []),
    ],
  };
}

/** They ship all the same, as the hidden inputs' headers do, since a kept module may import them. */
function describeHiddenModules(bundles: readonly Bundle[], kept: readonly Bundle[]): Diagnostic[] {
  const namesIn = (inputs: readonly Bundle[]): Set<string> =>
    new Set(inputs.flatMap((bundle) => bundle.swiftModules()).map(swiftModuleNameOf));
  const keptNames = namesIn(kept);
  const hidden = [...namesIn(bundles)].filter((name) => !keptNames.has(name));
  if (hidden.length === 0) return [];
  return [
    note("bundle-contents", {
      ...listing("these Swift modules ship although their inputs have no kept symbol", hidden),
      remedy: "To ship only the kept inputs' modules, add --framework, or pass the SDK's own headers with --headers.",
    }),
  ];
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
