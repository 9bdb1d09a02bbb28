// Turns LTO members into objects, each on its own. Compiled together they would become one member, with no place in
// the order and no way to leave a part out.
import { basename, join } from "node:path";
import { requireOneFormat, targetOf } from "../../extract/compatibility.js";
import { bufferOf } from "../../formats/bytes.js";
import { type Diagnostic, listing, note } from "../../messages/diagnostics.js";
import { ArweldError, REPACK_INSTEAD } from "../../messages/errors.js";
import type { LoadedMember, Slice } from "../../model/member.js";
import { isLto } from "../../model/member-kind.js";
import type { Settings } from "../../options/merge-settings.js";
import { prelinkerOf } from "../../options/prelinker.js";
import { findOriginals } from "../../resolve/identical-members.js";
import { describeUnlinkable, type Unlinkable, unlinkableError } from "../../resolve/left-out.js";
import { allInOrder } from "../../workers/in-order.js";
import type { WorkerPool } from "../../workers/pool.js";
import { loadInPlaceOf } from "../read-back.js";
import { inWorkspace } from "../workspace.js";
import { BackEnds } from "./lto-back-ends.js";

/** Code that calls these was built on the promise that the optimizer sees every subclass. */
const WHOLE_PROGRAM_INTRINSICS = ["llvm.type.test", "llvm.type.checked.load"];

/** `obstacle` is the member that the built-in linker could not do without, if there is one. */
export async function compileLtoMembers(
  slice: Slice<LoadedMember>,
  obstacle: Unlinkable | undefined,
  settings: Settings,
  pool: WorkerPool,
): Promise<{ slice: Slice<LoadedMember>; diagnostics: Diagnostic[] }> {
  if (obstacle !== undefined && !isLto(obstacle.member.summary)) throw unlinkableError(obstacle);
  const originals = findOriginals(slice.members.filter(({ summary }) => isLto(summary)));
  const sources = slice.members.filter((member) => originals.get(member) === member);
  sources.forEach(requireSeparable);
  return inWorkspace(settings, async (workspace) => {
    const backEnds = new BackEnds(workspace, slice.target);
    const compile = async (member: LoadedMember, i: number): Promise<Compiled> => {
      const folder = workspace.path(String(i));
      const { program, flags, howToGet, onFailure } = await backEnds.for(member, folder);
      if (program === undefined) {
        throw unlinkableError(obstacle?.member === member ? obstacle : { member, why: "present" }, howToGet);
      }
      // With relative names, no temporary path gets into the object.
      await workspace.write(`${i}/input.o`, member.bytes);
      const diagnostics = await workspace.link(
        [program, ...flags, "input.o", "-o", "output.o"],
        `${onFailure}, build it without -flto, or leave it out with --exclude.`,
        { place: member.place, cwd: folder },
      );
      return { program, diagnostics, object: await loadInPlaceOf(member, join(folder, "output.o"), pool) };
    };
    const compiled = await allInOrder(sources.map(compile));
    const objects = new Map(sources.map((member, i) => [member, compiled[i].object]));
    const members = slice.members.map((member) => {
      const { summary, bytes, globals } = objects.get(originals.get(member) ?? member) ?? member;
      return { ...member, summary, bytes, globals };
    });
    requireOneFormat(members);
    requireOneArchitecture(members);
    const notes = obstacle && prelinkerOf(settings) !== "system" ? [fallbackNote(obstacle, compiled)] : [];
    return {
      slice: { target: targetOf(members), members },
      diagnostics: [...notes, ...compiled.flatMap(({ diagnostics }) => diagnostics)],
    };
  });
}

interface Compiled {
  readonly program: string;
  readonly object: LoadedMember;
  readonly diagnostics: readonly Diagnostic[];
}

function requireSeparable({ bytes, place }: LoadedMember): void {
  if (!WHOLE_PROGRAM_INTRINSICS.some((name) => bufferOf(bytes).includes(name))) return;
  throw new ArweldError("unlinkable-member", {
    place,
    reason: "it is LLVM bitcode that can be compiled only with the whole program",
    remedy: `Build it without -fwhole-program-vtables and -fsanitize=cfi, or ${REPACK_INSTEAD}.`,
  });
}

/** The architecture of a member that names no target is known only once it has been compiled. */
function requireOneArchitecture(members: readonly LoadedMember[]): void {
  const [first, ...rest] = members.filter(({ summary }) => summary.architecture !== undefined);
  const other = rest.find(({ summary }) => summary.architecture !== first.summary.architecture);
  if (other === undefined) return;
  throw new ArweldError("incompatible-inputs", {
    place: other.place,
    reason: `it is built for ${other.summary.architecture}, but ${first.place} is built for ${first.summary.architecture}`,
    remedy: "Merge each architecture's own libraries separately.",
  });
}

function fallbackNote(obstacle: Unlinkable, compiled: readonly Compiled[]): Diagnostic {
  const programs = [...new Set(compiled.map(({ program }) => basename(program)))].join(" and ");
  const places = compiled.map(({ object }) => object.place);
  return note("linker-fallback", {
    place: obstacle.member.place,
    ...listing(`${describeUnlinkable(obstacle)}, so ${programs} compiled these members`, places),
    remedy: "The output now depends on that toolchain's version; --linker builtin refuses instead.",
  });
}
