import type { MergeOptions } from "../index.js";

/** armerge's `ARMERGE_LDFLAGS` holds flags for the system's linker, so it selects that linker unless one is named. */
export function linkerOptions(
  linker: string | undefined,
  ldflags: readonly string[] = [],
): Pick<MergeOptions, "linker" | "ldflags"> {
  const inherited = process.env.ARMERGE_LDFLAGS?.match(/\S+/g) ?? [];
  if (inherited.length === 0 || linker === "builtin") return { linker, ldflags };
  return { linker: linker ?? "system", ldflags: [...inherited, ...ldflags] };
}
