import type { FileRange } from "../../io/file-range.js";
import type { Cpu } from "../../formats/macho/cpu.js";
import type { Diagnostic } from "../../messages/diagnostics.js";

/** One architecture of a dylib, in the workspace. */
export interface LinkedSlice {
  readonly cpu: Cpu;
  readonly range: FileRange;
  /** Where the object that its debug map names is. */
  readonly objectFolder: string;
  readonly debugSections: readonly string[];
  readonly unbound: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
}
