// The stage that only a shared library has: the platform's linker turns the prelinked objects into an image.
import type { FinalLink } from "../../pack/final-link.js";
import type { OutputSlice } from "../../pack/pack.js";
import { isSharedLibrary } from "../../options/merge-settings.js";
import type { MergeJob } from "./merge-job.js";

/** The image lies in a temporary folder, which lasts as long as `use` does. A static library has no image. */
export async function withFinalLink<T>(
  slices: readonly OutputSlice[],
  { settings, progress }: MergeJob,
  use: (image: FinalLink | undefined) => Promise<T>,
): Promise<T> {
  if (!isSharedLibrary(settings.outputKind)) return use(undefined);
  progress.enter("link");
  return (await import("../../toolchain/shared/shared-library.js")).withSharedLibrary(slices, settings, use);
}
