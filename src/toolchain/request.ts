// What the options and the environment ask of the system's relocatable link.
import type { LinkJob } from "../link/linker.js";
import { usage } from "../messages/errors.js";
import { isSharedLibrary, type Settings } from "../options/merge-settings.js";
import { prelinkerOf } from "../options/prelinker.js";

export interface NamedLinker {
  readonly command: string;
  readonly origin: "--linker" | "LD";
}

/** Build environments set LD for reasons of their own, so it counts only once the system's linker is chosen. */
export function namedLinker(settings: Settings): NamedLinker | undefined {
  const { linker = "system" } = settings;
  if (linker !== "system" && linker !== "builtin") return { command: linker, origin: "--linker" };
  const command = process.env.LD?.trim();
  return command && prelinkerOf(settings) === "system" ? { command, origin: "LD" } : undefined;
}

/**
 * The user's flags are meant for the last link. For a shared library that is the final link, so the prelink gets none.
 */
export function prelinkFlags({ outputKind, ldflags }: Settings): readonly string[] {
  return isSharedLibrary(outputKind) ? [] : ldflags;
}

export function requireNoLayout({ layout }: LinkJob, remedy: string): void {
  if (layout.symbols === undefined && layout.sections === undefined) return;
  throw usage(
    layout.symbols === undefined ? "--section-order-file" : "--symbol-order-file",
    "only the built-in linker can order symbols and sections in a prelink",
    remedy,
  );
}
