// Renaming beside the tools that do it today. The peer is handed its list of names, which arweld must work out.
import assert from "node:assert/strict";
import { merge } from "arweld";
import { definedGlobals } from "../tests/support/symbols.js";
import { tool } from "../tests/support/tools.js";
import { arweld } from "./measure.js";
import { linkLlvmProgram, llvmLibraries, type Workspace } from "./workspace.js";

export async function llvmRename(dir: Workspace): Promise<void> {
  const inputs = await llvmLibraries();
  const [output, all, peer] = [dir.path("libllvm.a"), dir.path("liball.a"), dir.path("libpeer.a")];
  const { slices } = await merge({
    inputs,
    output: all,
    keep: ["^LLVM"],
    prefix: "acme_",
    allLoad: true,
    explain: true,
  });
  const pairs = (slices[0].map?.renamed ?? []).map(({ name, newName }) => `${name} ${newName}\n`);
  const list = await dir.write("names.txt", pairs.join(""));
  const script = `ar=$1 objcopy=$2 list=$3 out=$4; shift 4; "$ar" qcsL "$out" "$@" && "$objcopy" --redefine-syms "$list" "$out"`;
  const renaming = ["--prefix", "acme_", "-k", "^LLVM", ...inputs];
  dir.race(`All of LLVM, with ${pairs.length} names renamed`, 5, [
    {
      name: "llvm-ar, llvm-objcopy",
      output: peer,
      command: ["sh", "-c", script, "sh", tool("llvm-ar"), tool("llvm-objcopy"), list, peer, ...inputs],
    },
    arweld("arweld --all-load", all, ["--all-load", ...renaming]),
    arweld("arweld", output, renaming),
  ]);
  assert.deepEqual(new Set(await definedGlobals(all)), new Set(await definedGlobals(peer)));
  assert.match(await (await linkLlvmProgram(dir, output)).run(), /ret i32 42/);
}
