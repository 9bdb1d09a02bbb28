// What the linker of each format takes and returns.
import type { NameList } from "../formats/ar/name-list.js";
import type { Piece } from "../io/pieces.js";
import type { Diagnostic } from "../messages/diagnostics.js";
import type { Target } from "../model/member.js";
import type { LayoutOrder } from "../model/ordering.js";
import type { Resolution } from "../model/resolution.js";
import type { DeadCode, RenamedSymbol } from "../model/stripping.js";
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
  readonly deadStrip: boolean;
  /** It comes with `stripDebug`. */
  readonly stripNames: boolean;
  /** Whether a map is wanted. Without one, nobody reads the old names. */
  readonly explain: boolean;
  /** ELF: the `StackNote` to write, whatever the objects say. */
  readonly stackNote?: number;
}

/** One relocatable object. */
export interface LinkedObject {
  readonly contents: readonly Piece[];
  /** The globals it defines. */
  readonly symbols: NameList;
  /** With `deadStrip`. */
  readonly deadCode?: DeadCode;
  /** With `stripNames` and `explain`. */
  readonly renamed?: readonly RenamedSymbol[];
  readonly diagnostics: readonly Diagnostic[];
}

/** Joins the resolved members of a slice into one object. */
export type Linker = (job: LinkJob, pool: WorkerPool) => Promise<LinkedObject>;
