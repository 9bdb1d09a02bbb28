// Who links a slice. A linker's code is loaded only when a job needs it.
import { relocationKinds } from "../../formats/macho/relocation-kinds.js";
import type { Linker } from "../../link/linker.js";
import { ArweldError } from "../../messages/errors.js";
import type { LoadedMember, Slice } from "../../model/member.js";
import { describeKind } from "../../model/member-kind.js";
import { formatName } from "../../model/object-formats.js";
import { isSharedLibrary, type Settings } from "../../options/merge-settings.js";
import { prelinkerOf } from "../../options/prelinker.js";
import { withExportsVisible } from "../../resolve/exports.js";
import type { MergeJob } from "./merge-job.js";

/** The built-in linker, or what the options or the processor call for in its place. */
export async function chooseLinker(
  { target, members }: Slice<LoadedMember>,
  { settings, hiding }: MergeJob,
): Promise<Linker> {
  const { format, cpu } = target;
  if (format !== "macho" && format !== "elf") throw cannotPrelink(members[0]);
  const system = prelinkerOf(settings) === "system";
  const needsApple = cpu !== undefined && (system || relocationKinds(cpu).length === 0);
  let linker = needsApple
    ? (await import("../../toolchain/prelink/macho-prelink.js")).appleLinker(settings)
    : await builtInLinker(format);
  if (isSharedLibrary(settings.outputKind)) linker = exportingKeptSymbols(linker, format, settings);
  if (format === "elf" && system) {
    linker = (await import("../../toolchain/prelink/elf-prelink.js")).afterSystemLinker(linker, settings, hiding);
  }
  return linker;
}

function cannotPrelink({ place, summary }: LoadedMember): ArweldError {
  return new ArweldError("unlinkable-member", {
    place,
    reason: `it is ${describeKind(summary)}, and only Mach-O and ELF objects can be joined into one`,
    remedy:
      "Write a static library, without --prelink, --dead-strip or an order of symbols or sections. Hiding then renames.",
  });
}

async function builtInLinker(format: "macho" | "elf"): Promise<Linker> {
  return format === "macho"
    ? (await import("../../link/macho/link.js")).linkMachO
    : (await import("../../link/elf/link.js")).linkElf;
}

/** The same linker, making an object that is ready for a shared library's final link. */
function exportingKeptSymbols(link: Linker, format: "macho" | "elf", { output, outputKind }: Settings): Linker {
  const fitting = format === "macho" ? "dylib" : "so";
  return (job, pool) => {
    if (outputKind === fitting)
      return link({ ...job, resolution: withExportsVisible(job.resolution, job.target) }, pool);
    throw new ArweldError("incompatible-inputs", {
      place: output,
      reason: `${job.resolution.objects[0].member.place} is ${formatName(format)} object, which cannot go into a .${outputKind}`,
      remedy: `Name the output *.${fitting}.`,
    });
  };
}
