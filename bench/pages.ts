// What a symbol order is worth. qemu-user logs each block of code when it first runs, which gives both a profile and the pages.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createOrder, merge } from "arweld";
import { run } from "../tests/support/command.js";
import { HOST_ARCH } from "../tests/support/linux-system.js";
import { tool } from "../tests/support/tools.js";
import { linkLlvmProgram, llvmLibraries, type Workspace } from "./workspace.js";

const PAGE_SIZES = [4096, 16384];

interface Trace {
  readonly functions: string[];
  readonly addresses: number[];
}

async function trace(dir: Workspace, library: string): Promise<Trace> {
  const log = dir.path("blocks.log");
  const { path } = await linkLlvmProgram(dir, library);
  assert.match(await run(tool(`qemu-${HOST_ARCH}`), ["-d", "in_asm", "-D", log, path]), /ret i32 42/);
  // qemu knows the program's symbols and not those of shared libraries, so the blocks with a name are the program's.
  const blocks = [...readFileSync(log, "latin1").matchAll(/^IN: (\S+)\n((?:0x.*\n)+)/gm)];
  return {
    functions: blocks.map(([, name]) => name),
    addresses: blocks.flatMap(([, , code]) => code.match(/^0x[0-9a-f]+/gm) ?? []).map(Number),
  };
}

export async function pages(dir: Workspace): Promise<void> {
  const job = { inputs: await llvmLibraries(), output: dir.path("libllvm.a"), keep: ["^LLVM"] };
  const before = await trace(dir, (await merge(job)).output);
  const profile = await dir.write("startup.trace", before.functions.join("\n"));
  const symbolOrderFile = dir.path("startup.symbols");
  const { entries } = await createOrder({ inputs: job.inputs, profile, output: symbolOrderFile });
  const after = await trace(dir, (await merge({ ...job, symbolOrderFile })).output);

  console.log(
    `\nPages of code touched by a program that starts LLVM and optimizes one function (${entries.length} functions run)`,
  );
  for (const [name, { addresses }] of Object.entries({ "no symbol order": before, "order create --profile": after })) {
    const counts = PAGE_SIZES.map((size) => {
      const touched = new Set(addresses.map((address) => Math.floor(address / size)));
      return `${String(touched.size).padStart(8)} of ${size / 1024} KiB`;
    });
    console.log(`  ${name.padEnd(36)}${counts.join("")}`);
  }
}
