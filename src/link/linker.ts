import type { NameList } from "../formats/ar/name-list.js";
import { relocationKinds } from "../formats/macho/relocation-kinds.js";
import type { Piece } from "../io/pieces.js";
import type { Diagnostic } from "../messages/diagnostics.js";
import type { Target } from "../model/member.js";
import type { LinkerRules, Resolution } from "../model/resolution.js";
import { isSharedLibrary, type Settings } from "../options/merge-options.js";
import { usage } from "../options/option-types.js";
import type { LayoutOrder } from "../order/layout-order.js";
import type { HidingPolicy } from "../resolve/hiding-policy.js";
import type { WorkerPool } from "../workers/pool.js";

export interface LinkJob {
  readonly target: Target;
  readonly resolution: Resolution;
  /** The file names of the inputs. */
  readonly libraryNames: readonly string[];
  readonly layout: LayoutOrder;
  /** Mach-O: whether the app's linker may cut the object at its symbols. */
  readonly subsections: boolean;
  readonly stripDebug: boolean;
}

/** One relocatable object. */
export interface LinkedObject {
  readonly contents: readonly Piece[];
  /** The globals it defines. */
  readonly symbols: NameList;
  readonly diagnostics: readonly Diagnostic[];
}

export interface Linker {
  readonly rules: LinkerRules;
  link(job: LinkJob, pool: WorkerPool): Promise<LinkedObject>;
}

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

/** A format's code is loaded only when a job needs it. */
export async function builtInLinker({ format }: Target): Promise<Linker | undefined> {
  if (format === "macho") return (await import("./macho/link.js")).machOLinker;
  return format === "elf" ? (await import("./elf/link.js")).elfLinker : undefined;
}

/** The built-in linker, or what the options or the processor call for in its place. */
export async function chooseLinker(
  builtIn: Linker,
  { format, cpu }: Target,
  settings: Settings,
  hiding: HidingPolicy,
): Promise<Linker> {
  const system = prelinkerOf(settings) === "system";
  let linker = builtIn;
  if (cpu !== undefined && (system || relocationKinds(cpu).length === 0)) {
    linker = (await import("../toolchain/prelink/macho-prelink.js")).appleLinker(builtIn.rules, settings);
  }
  if (isSharedLibrary(settings.outputKind)) {
    linker = (await import("../resolve/exports.js")).exportingKeptSymbols(linker, settings);
  }
  if (format === "elf" && system) {
    linker = (await import("../toolchain/prelink/elf-prelink.js")).afterSystemLinker(linker, settings, hiding);
  }
  return linker;
}
