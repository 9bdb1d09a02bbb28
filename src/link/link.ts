import type { Diagnostic } from "../diagnostics.js";
import { ArweldError } from "../errors.js";
import type { Member, Slice, Target } from "../extract/member.js";
import type { NameList } from "../formats/ar/name-list.js";
import type { LayoutOrder } from "../order/layout-order.js";
import type { Piece } from "../pieces.js";
import type { LinkerRules, Resolution } from "../resolve/resolution.js";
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

/** A format's code is loaded only when a job needs it. */
export async function builtInLinker({ target, members }: Slice<Member>): Promise<Linker> {
  if (target.format === "macho") return (await import("./macho/link.js")).machOLinker;
  if (target.format === "elf") return (await import("./elf/link.js")).elfLinker;
  const [{ place, summary }] = members;
  throw new ArweldError("unlinkable-member", {
    place,
    reason: `it is ${summary.opaque}, and no other member is an object that the built-in linker can link`,
    remedy: "Build native objects (without -flto), or repack with --no-prelink.",
  });
}
