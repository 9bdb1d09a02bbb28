// arweld beside the native tools that do all or part of the same job. Each output is checked after it is timed.
import assert from "node:assert/strict";
import { basename } from "node:path";
import { deflateSync } from "node:zlib";
import { merge } from "arweld";
import { zlibLibrary } from "../tests/support/real/debian.js";
import { skiaLibraries } from "../tests/support/real/skia.js";
import { validateMachOLibrary } from "../tests/support/macho-validator/index.js";
import { archiveIndex, definedGlobals } from "../tests/support/symbols.js";
import { runTool, tool } from "../tests/support/tools.js";
import { arweld, type Contender } from "./measure.js";
import { linkLlvmProgram, llvmLibraries, type Workspace } from "./workspace.js";

function armerge(dir: Workspace, args: readonly string[]): Contender[] {
  const output = dir.path("libarmerge.a");
  try {
    return [{ name: "armerge", output, once: true, command: [tool("armerge"), "-o", output, ...args] }];
  } catch {
    return []; // It is not on the PATH.
  }
}

export async function llvmPrelink(dir: Workspace): Promise<void> {
  const inputs = await llvmLibraries();
  const [output, stripped, peer] = [dir.path("libllvm.a"), dir.path("libstripped.a"), dir.path("llvm.o")];
  dir.race("All of LLVM, -k '^LLVM'", 5, [
    {
      name: "ld.lld -r --whole-archive",
      output: peer,
      command: [tool("ld.lld"), "-r", "--whole-archive", "-o", peer, ...inputs],
    },
    arweld("arweld", output, ["-k", "^LLVM", ...inputs]),
    arweld("arweld --dead-strip", stripped, ["--dead-strip", "-k", "^LLVM", ...inputs]),
    arweld("arweld --all-load", dir.path("liball.a"), ["--all-load", "-k", "^LLVM", ...inputs]),
    ...armerge(dir, ["-k", "^LLVM", ...inputs]),
  ]);
  assert.deepEqual(
    (await definedGlobals(output)).filter((name) => !/^(LLVM|_ZT[IS])/.test(name)),
    [],
  );
  assert.deepEqual(await definedGlobals(stripped), await definedGlobals(output));
  for (const library of [output, stripped])
    assert.match(await (await linkLlvmProgram(dir, library)).run(), /ret i32 42/);
}

export async function llvmRepack(dir: Workspace): Promise<void> {
  const inputs = await llvmLibraries();
  const [output, peer] = [dir.path("libllvm.a"), dir.path("libpeer.a")];
  dir.race("All of LLVM, repacked", 7, [
    { name: "llvm-ar qcsL", output: peer, command: [tool("llvm-ar"), "qcsL", peer, ...inputs] },
    arweld("arweld", output, inputs),
    ...armerge(dir, inputs),
  ]);
  assert.deepEqual(await archiveIndex(output), await archiveIndex(peer));
}

/** One arm64 archive. Skia's libraries repeat some members, which `ld64.lld -all_load` would refuse. */
async function iosArchive(dir: Workspace, name: string, inputs: readonly string[]): Promise<string> {
  const job = { inputs, output: dir.path(name), architectures: ["arm64"] };
  const { slices } = await merge({ ...job, allLoad: true, prelink: true });
  return (await merge({ ...job, exclude: slices[0].leftOut })).output;
}

export async function skiaForIos(dir: Workspace): Promise<void> {
  const all = await skiaLibraries("ios-arm64_arm64e");
  const dylib = dir.path("skia.dylib");
  const link = [
    "-dylib",
    "-all_load",
    "-arch",
    "arm64",
    "-platform_version",
    "ios",
    "15.0",
    "15.0",
    "-undefined",
    "dynamic_lookup",
    "-o",
    dylib,
  ];
  for (const [title, libraries] of [
    ["libskia.a for iOS", all.filter((path) => basename(path) === "libskia.a")],
    ["All of Skia for iOS", all],
  ] as const) {
    const input = await iosArchive(dir, "libinput.a", libraries);
    const output = dir.path("libskia.a");
    dir.race(`${title}, -k '^_?_ZNK?8SkCanvas' --all-load`, 9, [
      { name: "ld64.lld -dylib -all_load", output: dylib, command: [tool("ld64.lld"), ...link, input] },
      arweld("arweld", output, ["--all-load", "-k", "^_?_ZNK?8SkCanvas", input]),
    ]);
    assert.deepEqual(await validateMachOLibrary(output, { inputs: [input] }), []);
    await runTool("ld64.lld", [...link, output]);
  }
}

export async function zlib(dir: Workspace): Promise<void> {
  const output = dir.path("libz.a");
  dir.race("zlib, -k '^inflate'", 31, [
    { name: "node -e 0", command: [process.execPath, "-e", "0"] },
    arweld("arweld", output, ["-k", "^inflate", zlibLibrary()]),
    ...armerge(dir, ["-k", "^inflate", zlibLibrary()]),
  ]);
  assert.deepEqual(
    (await definedGlobals(output)).filter((name) => !name.startsWith("inflate")),
    [],
  );
  const packed = [...deflateSync("arweld arweld arweld")].join();
  const program = await dir.link(
    [output],
    `
    #include <stdio.h>
    #include <zlib.h>
    int main(void) {
      Bytef packed[] = {${packed}}, text[64] = "";
      z_stream stream = {.next_in = packed, .avail_in = sizeof packed, .next_out = text, .avail_out = sizeof text};
      return inflateInit(&stream) || inflate(&stream, Z_FINISH) != Z_STREAM_END || fputs((char *)text, stdout) < 0;
    }`,
  );
  assert.equal(await program.run(), "arweld arweld arweld");
}
