// The final link, which turns prelinked slices into a dylib or a .so by running the system's linker.
import type { Settings } from "../../options/merge-settings.js";
import type { FinalLinks } from "../../pack/final-link.js";
import type { OutputSlice } from "../../pack/pack.js";
import { inWorkspace } from "../workspace.js";
import { linkDylibs } from "./dylib.js";
import { linkSo } from "./so.js";

/** Hands each slice's prelinked object to a linker. Its files last as long as `use` does. */
export function withSharedLibrary<T>(
  slices: readonly OutputSlice[],
  settings: Settings,
  use: (linked: FinalLinks) => Promise<T>,
): Promise<T> {
  return inWorkspace(settings, async (workspace) =>
    use(settings.outputKind === "so" ? await linkSo(workspace, slices[0]) : await linkDylibs(workspace, slices)),
  );
}
