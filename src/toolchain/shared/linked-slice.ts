// What the link of a dylib hands on to the step that makes its .dSYM.
import type { Cpu } from "../../formats/macho/cpu.js";
import type { FileRange } from "../../io/file-range.js";
import type { Diagnostic } from "../../messages/diagnostics.js";
import type { LinkedVersions } from "../../pack/final-link.js";

/** One architecture of a dylib, in the workspace. */
export interface LinkedSlice {
  readonly platform?: string;
  readonly versions?: LinkedVersions;
  readonly cpu: Cpu;
  readonly range: FileRange;
  /** The folder of the object that its debug map names. dsymutil must run there. */
  readonly objectFolder: string;
  readonly debugSections: readonly string[];
  /** The imports that are left to be looked up at run time, because there was no SDK. */
  readonly unbound: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
}
