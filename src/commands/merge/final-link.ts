// The stage that only a shared library has: the platform's linker turns the prelinked objects into an image.
import { ArweldError } from "../../messages/errors.js";
import { isSharedLibrary } from "../../options/merge-settings.js";
import type { FinalLinks } from "../../pack/final-link.js";
import type { OutputSlice } from "../../pack/pack.js";
import { finalFlags } from "./left-to-app.js";
import type { MergeJob } from "./merge-job.js";

/** The images, one for each platform, lie in a temporary folder that lasts as long as `use` does. */
export async function withFinalLink<T>(
  slices: readonly OutputSlice[],
  { settings, progress }: MergeJob,
  use: (linked: FinalLinks) => Promise<T>,
): Promise<T> {
  if (!isSharedLibrary(settings.outputKind)) return use({ images: [], diagnostics: [] });
  progress.enter("link");
  const { withSharedLibrary } = await import("../../toolchain/shared/shared-library.js");
  const linkWith = (flags: readonly string[]): Promise<T> =>
    withSharedLibrary(slices, { ...settings, ldflags: [...settings.ldflags, ...flags] }, use);
  const { all, withoutSupplied } = finalFlags(settings);
  // Only the linker knows whether it has a C library for this target. Without one, it cannot find `-lm`.
  if (withoutSupplied.length < all.length) {
    try {
      return await linkWith(all);
    } catch (error) {
      if (!isLinkFailure(error)) throw error;
    }
  }
  return linkWith(withoutSupplied).catch((error: unknown) => {
    if (!isLinkFailure(error) || withoutSupplied.length === 0) throw error;
    const remedy = `If it cannot find a library of the link line, give the SDK or sysroot with --sdk. ${error.remedy}`;
    throw new ArweldError(error.code, { place: error.place, reason: error.reason, remedy });
  });
}

function isLinkFailure(error: unknown): error is ArweldError {
  return error instanceof ArweldError && error.code === "linker-failed";
}
