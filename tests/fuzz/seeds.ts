// The valid files that the fuzzer damages: the samples, and small objects of every kind that arweld reads.
import { cp, readFile } from "node:fs/promises";
import { merge } from "arweld";
import { buildBinary, parse } from "plist";
import { run } from "../support/command.js";
import { compileOnlyTarget } from "../support/elf/target.js";
import { appleTarget } from "../support/macho/target.js";
import { ScratchDir } from "../support/scratch.js";
import { cxx, objcxx } from "../support/source.js";
import { runTool } from "../support/tools.js";
import { buildImageSeeds } from "./image-seeds.js";

/** `role` says which jobs read the file. `with` is a sound library of the same kind. */
export interface Seed {
  file: string;
  role: string;
  with: string;
}

const source = (name: string) => `
  struct Guard { Guard(); ~Guard(); virtual int size() { return 1; } };
  template <class T> __attribute__((noinline)) T twice(T x) { static T calls; Guard guard; return x + x + ++calls; }
  extern int first_value, second_value;
  int ${name}_value = twice(first_value + second_value);
  thread_local int ${name}_local = 3;
  static char zeroes[99];
  extern "C" __attribute__((weak)) const char *fallback() { return "some text"; }
  __attribute__((constructor(200))) static void early() { zeroes[1] = *fallback(); }
  extern "C" int api_${name}(int x) {
    try { if (x > 9) throw x; } catch (int) { return ${name}_local; }
    switch (x) { case 1: return twice(2.5 * x); case 2: return zeroes[x]; case 3: return *fallback(); case 4: return 77; case 5: return twice(x); }
    return 0;
  }`;
const OBJECTIVE_C = `
  __attribute__((objc_root_class)) @interface View @end
  @implementation View + (void)load {} - (id)copy { return [self copy]; } @end`;

const OBJECTS: Record<string, [triple: string, ...flags: string[]]> = {
  "mac-arm64": ["arm64-apple-macos13", "-O1"],
  "mac-x86_64": ["x86_64-apple-macos13", "-O1"],
  "ios-dwarf4": ["arm64-apple-ios15", "-O1", "-gdwarf-4"],
  "mac-dwarf5": ["x86_64-apple-macos13", "-O2", "-gdwarf-5"],
  watch: ["arm64_32-apple-watchos8", "-O1"],
  x86_64: ["x86_64-linux-gnu", "-O1", "-ffunction-sections", "-fcf-protection"],
  i386: ["i686-linux-gnu", "-O1", "-g"],
  aarch64: ["aarch64-linux-gnu", "-O1", "-g", "-gz=zlib", "-mbranch-protection=standard"],
  arm: ["armv7a-linux-gnueabihf", "-O1", "-ffunction-sections", "-fno-use-init-array"],
  riscv: ["riscv64-linux-gnu", "-O1", "-g", "-gz=zstd"],
  s390x: ["s390x-linux-gnu"],
  bitcode: ["x86_64-linux-gnu", "-flto"],
  "apple-bitcode": ["arm64-apple-macos13", "-flto=thin"],
  wasm: ["wasm32-unknown-unknown"],
  "wasm-pic": ["wasm64-unknown-emscripten", "-O1", "-g", "-fvisibility=default", "-pthread", "-fwasm-exceptions"],
  coff: ["x86_64-pc-windows-msvc"],
  msvc: [
    "i686-pc-win32",
    "-fno-PIC",
    "-O1",
    "-g",
    "-Xclang",
    "--linker-option=/alternatename:_hook=_fallback /export:api_first",
  ],
};

const TEXTS = {
  orderFile: "# first\nlibin.a@second.o\nlib*.a@{first,x}.o#1\ndir/libin.a@[a-f]*\n",
  exportedSymbolsLists: "_api_first # comment\napi_s[a-z]con?\n*value\n",
  versionScripts: '/* c */ V1 { global: api_*; "fallback"; extern "C" { first_value; }; local: *; };\nV2 { } V1;\n',
  symbolOrderFile: "x86_64:second.o:api_second # hot\nlibin.a(first.o):_api_first\n-[View copy]\n",
  sectionOrderFile: '.text : { *(.text.api_second .text._Z*) /* c */ libin.a:first.o(".text.a*") }\n',
  profile: "api_second\napi_first\n-[View copy]\n",
  callGraph: "api_first fallback 10\n-[View copy] api_second 2e3\n",
  keep: "(?i)^(api|[[:alpha:]&&[^b]]{2,3})_\\p{L}+?\\z|(?x: a \\x{41} )",
  responseFile: "-k '^api' \"--order-file=a b\" libin.a\\ x -L. -lin --remap-inputs=*.a=b\n",
};

export async function buildSeeds(root: string): Promise<Seed[]> {
  const seeds: Seed[] = [];
  const add = (role: string, file: string, beside = "") => seeds.push({ role, file, with: beside });
  const dir = new ScratchDir(root, appleTarget("arm64-apple-macos13"));
  for (const [name, [triple, ...flags]] of Object.entries(OBJECTS)) {
    const apple = triple.includes("apple");
    const builder = dir.for(
      apple ? appleTarget(triple) : compileOnlyTarget(triple.replace("windows-msvc", "windows-gnu")),
    );
    await builder.object(`${name}/first.o`, cxx(source("first"), flags));
    await builder.object(
      `${name}/second.o`,
      apple ? objcxx(source("second") + OBJECTIVE_C, flags) : cxx(source("second"), flags),
    );
    add("library", `${name}/second.o`, `${name}/first.o`);
  }

  const objects = (name: string) => [dir.path(name, "first.o"), dir.path(name, "second.o")];
  await dir.archive("libin.a", objects("x86_64"), { format: "gnu" });
  await dir.archive("libarm64.a", objects("mac-arm64"));
  await dir.archive("libx86_64.a", objects("mac-x86_64"));
  await dir.archive("libnested.a", [dir.path("libin.a"), await dir.write("a member with a long name.txt", "text")], {
    format: "gnu",
  });
  await runTool("llvm-ar", ["qcT", "libthin.a", "x86_64/first.o", "x86_64/second.o"], { cwd: root });
  await runTool("llvm-ar", ["qc", "--format=gnu", "lib64.a", "bitcode/first.o"], {
    cwd: root,
    env: { SYM64_THRESHOLD: "1" },
  });
  await runTool("llvm-ar", ["qc", "--format=coff", "windows.lib", ...objects("coff")], { cwd: root });
  await runTool("llvm-lipo", ["-create", "libarm64.a", "libx86_64.a", "-output", "libfat.a"], { cwd: root });
  await cp(new URL("../../samples/initializer-order/prebuilt/libclient.a", import.meta.url), dir.path("libsample.a"));
  for (const name of [
    "libin.a",
    "libarm64.a",
    "libnested.a",
    "libthin.a",
    "lib64.a",
    "windows.lib",
    "libfat.a",
    "libsample.a",
  ])
    add("library", name);

  await merge({ inputs: [dir.path("libfat.a")], output: dir.path("Xml.xcframework") });
  await run("cp", ["-R", "Xml.xcframework", "Binary.xcframework"], { cwd: root });
  const plist = parse(await readFile(dir.path("Xml.xcframework/Info.plist"), "utf8"));
  await dir.write("Binary.xcframework/Info.plist", buildBinary(plist));
  add("xmlPlist", "Xml.xcframework/Info.plist");
  add("binaryPlist", "Binary.xcframework/Info.plist");

  for (const [file, role, beside] of await buildImageSeeds(dir)) add(role, file, beside);

  for (const [role, text] of Object.entries(TEXTS)) {
    await dir.write(`${role}.txt`, text);
    add(role, `${role}.txt`, "libin.a");
  }
  return seeds;
}
