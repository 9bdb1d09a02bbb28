import { usage } from "../messages/errors.js";
import { isSharedLibrary, type Settings } from "./merge-settings.js";

/** Who joins the members. "automatic" is the built-in linker, with the system's help for what it cannot do. */
export type Prelinker = "builtin" | "automatic" | "system";

export function prelinkerOf({ linker, ldflags, outputKind }: Settings): Prelinker {
  // For a shared library, a linker's path and its flags are about the final link.
  const shared = isSharedLibrary(outputKind);
  if (linker === "builtin" && ldflags.length > 0 && !shared) {
    throw usage("--ldflag", "the built-in linker takes no flags", "Drop either it or --linker builtin.");
  }
  if (linker === "builtin" || linker === "system") return linker;
  return shared || (linker === undefined && ldflags.length === 0) ? "automatic" : "system";
}
