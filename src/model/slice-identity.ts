import type { ObjectFormat } from "./object-formats.js";
import type { Target } from "./member.js";

/** What every report says first of a slice. */
export interface SliceIdentity {
  /** Undefined if no member is an object, or bitcode that names its target. */
  readonly format?: ObjectFormat;
  readonly architecture?: string;
  /** Apple platforms, such as "iOS Simulator". */
  readonly platforms: readonly string[];
}

export function identifySlice({ format, architecture, platforms }: Target): SliceIdentity {
  return { format, architecture, platforms };
}
