// Stand-ins for Android's system libraries, for a link without the NDK. Android's loader looks for an import only in
// the libraries that a .so names, so even libc must be named.
import { layoutsFor } from "../../formats/elf/layouts.js";
import { ElfObject } from "../../formats/elf/read.js";
import { allInOrder } from "../../workers/in-order.js";
import type { Tool } from "../tools.js";
import type { Workspace } from "../workspace.js";
import { isCxxImport, type PrelinkedFile } from "./prelinked-file.js";

/** Empty libraries that bear the names of those that the NDK's compiler would add. Returns their paths. */
export async function androidStubs(workspace: Workspace, tool: Tool, file: PrelinkedFile): Promise<string[]> {
  const names = [
    ...(file.imports.some(isCxxImport) ? ["libc++_shared.so"] : []),
    ...(file.imports.some((name) => name.startsWith("__android_log_")) ? ["liblog.so"] : []),
    ...["libm.so", "libdl.so", "libc.so"],
  ];
  const empty = await workspace.write("empty.o", emptyObject(file));
  const link = async (name: string): Promise<string> => {
    const command = [...tool.command, "-shared", "-soname", name, "-o", workspace.path(name), empty];
    await workspace.link(command, "Give the NDK's sysroot with --sdk, or its compiler with --linker.");
    return workspace.path(name);
  };
  return ["--no-as-needed", ...(await allInOrder(names.map(link)))];
}

/** An object for the same processor, with no sections. */
function emptyObject({ bytes, path }: PrelinkedFile): Uint8Array {
  const { wordSize } = new ElfObject(bytes, path).target;
  const { ehdr } = layoutsFor(wordSize);
  return Uint8Array.from(bytes.subarray(0, ehdr.size)).fill(0, ehdr.e_shoff, ehdr.e_flags).fill(0, ehdr.e_shnum);
}
