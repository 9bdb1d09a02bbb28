// Warns of libraries that load here and now, but may not where the image is meant to run.
import { platformName, versionText } from "../formats/macho/platform.js";
import { type Diagnostic, listing, warning } from "../messages/diagnostics.js";
import { isDevice, type ProcessTarget } from "./platform-rules.js";
import type { LoadedImage } from "./process.js";

/** `images` are the checked one and then all that it leads to. */
export function warnOfOtherSystems(images: readonly LoadedImage[], target: ProcessTarget): Diagnostic[] {
  const { platform } = target;
  if (platform === undefined) return [];
  const place = images[0].path;
  const minimumOf = ({ image }: LoadedImage): number =>
    image.platforms.find((each) => each.platform === platform)?.minimumOs ?? 0;
  const required = images.flatMap(({ dependencies = [] }) =>
    dependencies.flatMap(({ link, library, atFixedPath }) =>
      library?.kind === "image" && !link.weak ? { library, atFixedPath } : [],
    ),
  );
  const local = new Set(
    required.filter(({ atFixedPath }) => atFixedPath && isDevice(target)).map(({ library }) => library.path),
  );
  const newer = new Set(
    required
      .filter(({ library }) => minimumOf(library) > minimumOf(images[0]))
      .map(({ library }) => `${library.path} (${versionText(minimumOf(library))})`),
  );
  const diagnostics: Diagnostic[] = [];
  if (local.size > 0) {
    const reason = listing(`it reaches libraries by absolute paths, which no ${platformName(platform)} device has`, [
      ...local,
    ]);
    const remedy =
      "Give them install names that begin with @rpath, and run paths that begin with @loader_path or @executable_path.";
    diagnostics.push(warning("may-not-load", { place, ...reason, remedy }));
  }
  if (newer.size > 0) {
    const claim = `${platformName(platform)} ${versionText(minimumOf(images[0]))}`;
    const reason = listing(`it is built for ${claim}, but needs libraries that are built for a later one`, [...newer]);
    const remedy = "Build them for the same version, link them weakly, or raise its own minimum.";
    diagnostics.push(warning("may-not-load", { place, ...reason, remedy }));
  }
  return diagnostics;
}
