// A remedy that speaks of an option works when it is followed to the letter. Each row provokes a message on real files, and then
// follows every way out that the message offers.
import { cp } from "node:fs/promises";
import { merge } from "arweld";
import { afterAll, expect, test } from "vitest";
import { announcing } from "../order/announcing.js";
import { arweld } from "../support/arweld-command.js";
import { compileOnlyTarget, HOST_ELF } from "../support/elf/target.js";
import { dylibStub } from "../support/macho/dylib-stub.js";
import { appleTarget, MACOS_ARM64, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c } from "../support/source.js";
import { machOLinker, runTool, tool } from "../support/tools.js";
import { pathWith } from "../toolchain/tool-runs.js";

const dir = await scratchDir(HOST_ELF, afterAll);
const mac = dir.for(MACOS_X86_64);
const API = "int api(void) { return 1; }";
const CALLER = "int dep(void); int api(void) { return dep(); }";
const WEAK_ASSEMBLY = ".globl _api\n.weak_definition _api\n_api: ret\n.globl _next\n_next: ret";

await Promise.all([
  dir.library("liba.a", API),
  dir.library("libtwin.a", "int twin; int api(void) { return 2; }"),
  dir.library("libcaller.a", CALLER),
  dir.library("deps/libdep.a", "int dep(void) { return 3; }"),
  dir.library("libplugin.a", announcing("plugin", "int plugin;")),
  dir.library("liblocal.a", "static int local;"),
  dir.library("liblto.a", c("int lto(void) { return 4; }", ["-flto"])),
  dir.library("libexit.a", "int atexit(void (*)(void)); void api(void) { atexit(api); }"),
  dir.library("libctors.a", c(announcing("old", "int api_old;"), ["-fno-use-init-array"])),
  dir.library("libsplit.a", asm('.section .note.GNU-split-stack,"",@progbits')),
  mac.library("x86/libm1.a", API),
  mac.library("x86/libm2.a", "int two;"),
  mac.library("libdebug.a", c(API, ["-g"])),
  mac.library("libimports.a", CALLER),
  mac.library("libneedy.a", "int kit(void); int api(void) { return kit(); }"),
  mac.library("libweak.a", asm(WEAK_ASSEMBLY)),
  dir.for(MACOS_ARM64).library("arm/libm1.a", API),
  dir.for(appleTarget("arm64e-apple-macos13")).library("arm64e/libm1.a", API),
  dir.for(appleTarget("arm64-apple-ios15")).library("ios/libm1.a", API),
  dir.for(appleTarget("i386-apple-macos10.13")).library("i386/libm1.a", announcing("old", API)),
  dir.for(compileOnlyTarget("wasm32-unknown-unknown")).library("libwasm.a", API),
  dir.write("a.order", "liba.a@a.o\n"),
  dir.write("plugin.order", "libplugin.a@plugin.o\n"),
  dir.write("api.symbols", "api\n"),
  dir.write("mac.symbols", "_api\n"),
  dir.write("api.sections", ".text*\n"),
  dir.write("api.map", "{ global: api; local: *; };\n"),
  dir.write("calls.txt", "api dep 10\n"),
  dir.write("ab.order", "a\nb\n"),
  dir.write("ba.order", "b\na\n"),
  dir.write("hash.remap", "lib#1.a=/dev/null\n"),
  dir.write("include/sdk.h", ""),
  dir.write("modular/module.modulemap", 'module Sdk { header "sdk.h" }\n'),
  dir.write("above/Sdk/module.modulemap", 'module Sdk { header "sdk.h" }\n'),
  dir.write("Plain.framework/Headers/sdk.h", ""),
  dir.write("MacOSX.sdk/usr/lib/libSystem.tbd", dylibStub("/usr/lib/libSystem.B.dylib", ["_dep", "dyld_stub_binder"])),
  dir.write("MacOSX.sdk/System/Library/Frameworks/Kit.framework/Kit.tbd", dylibStub("/Kit", ["_kit"])),
]);
await dir.archive("libnotes.a", [await dir.write("notes.txt", "some text")]);
await cp(dir.path("liba.a"), dir.path("lib\tb.a"));
await runTool("llvm-lipo", ["-create", "x86/libm1.a", "ios/libm1.a", "-output", "libmixed.a"], { cwd: dir.root });
await merge({ inputs: [dir.path("x86/libm1.a"), dir.path("ios/libm1.a")], output: dir.path("Both.xcframework") });
// A copy, since dsymutil is also looked for beside the linker.
await cp(tool("ld64.lld"), dir.path("lone/ld64.lld"), { dereference: true });
const NO_TOOLS = await pathWith(dir);

/** Words that stand for what a line cannot spell. */
const WORDS = { LD64: machOLinker(), LLD: tool("ld.lld"), CC: tool("clang"), TABBED: "lib\tb.a" };

/** Each way to follow a remedy changes the line. */
const add = (words) => (line) => `${line} ${words}`;
const swap = (old, words) => (line) => {
  expect(line).toContain(old);
  return line.replace(old, words);
};
const drop = (words) => swap(words, "");
/** Adds the very words that the message gives. */
const addQuoted = (pattern) => (line, message) => `${line} ${pattern.exec(message)[1]}`;

// prettier-ignore
const REMEDIES = [
  // The command line.
  ["liba.a", "Name the library to write with -o", [add("-o o.a")]],
  ["-o o.a", "Name the libraries to merge", [add("liba.a")]],
  ["-o deps liba.a", "such as -o libsdk.a", [swap("deps", "libsdk.a")]],
  ["-o o.a liba.a --keep api", "Did you mean --keep-symbols?", [swap("--keep", "--keep-symbols")]],
  ["-o o.so liba.a --ldflag -pthread", "write --ldflag=-pthread", [swap(" -pthread", "=-pthread")]],
  ["-o o.a liba.a -k api --dead-strip --no-prelink", "Drop either it or --dead-strip", [drop("--no-prelink"), drop("--dead-strip")]],
  ["-o o.a liba.a --symbol-order-file api.symbols --no-prelink", "the file that orders them", [drop("--no-prelink"), drop("--symbol-order-file api.symbols")]],
  ["-o o.so liba.a -k api --no-prelink", "Drop it.", [drop("--no-prelink")]],
  ["-o o.o liba.a --no-prelink", "Drop it.", [drop("--no-prelink")]],
  ["-o o.a liba.a --allow-undefined x", "Add that option, or drop this one", [add("--no-undefined"), drop("--allow-undefined x")]],
  ["-o o.a x86/libm1.a --headers include", "Name the output *.xcframework, or drop", [swap("o.a", "o.xcframework"), drop("--headers include")]],
  ["-o o.a liba.a --install-name x", "*.dylib or *.so, or drop", [swap("o.a", "o.so"), drop("--install-name x")]],
  ["-o o.a liba.a -k api --linker builtin --ldflag=-x", "Drop either it or --linker builtin", [drop("--ldflag=-x"), drop("--linker builtin")]],
  ["-o o.a liba.a --map o.a", "a name of its own", [swap("--map o.a", "--map o.map")]],
  ["-o o.xcframework x86/libm1.a --map o.xcframework/map", "Put it beside the output", [swap("/map", ".map")]],
  ["-o o.a TABBED --depfile o.d", "drop --depfile", [drop("--depfile o.d")]],
  ["inspect liba.a -k api", "Add --initializers, or drop the option", [add("--initializers"), drop("-k api")]],

  // The output's name.
  ["-o o.dll liba.a", "Name the output *.a or *.lib", [swap(".dll", ".a"), swap(".dll", ".lib")]],
  ["-o o.SO liba.a", "Name the output *.so, or *.a", [swap(".SO", ".so"), swap(".SO", ".a")]],
  ["-o o.o libwasm.a", "Name the output *.a", [swap("o.o", "o.a")]],
  ["-o o.dylib liba.a", "Name the output *.so", [swap(".dylib", ".so")]],
  ["-o o.framework x86/libm1.a", "Pass the folder of its headers with --headers", [add("--headers include")]],

  // Link lines.
  ["-o o.a libcaller.a -ldep", "with -L", [add("-Ldeps"), addQuoted(/add (--leave-to-app .*)\./)]],
  ["-o o.a liba.a -lssl -lcrypto", "this machine's own build", [addQuoted(/add (-L\S+)\. /), addQuoted(/add (--leave-to-app .*)\./)]],
  ["-o o.a liba.a -k api -Wl,--wrap=dep", "--ldflag=--wrap=dep", [drop("-Wl,--wrap=dep"), swap("-Wl,", "--ldflag=")]],
  ["-o o.a liba.a -Wl,--version-script=api.map", "Use --version-script in its place", [drop("-Wl,")]],
  ["-o o.a x86/libm1.a -order_file mac.symbols", "Use --symbol-order-file in its place", [swap("-order_file", "--symbol-order-file")]],
  ["-o o.a x86/libm1.a -exported_symbols_list mac.symbols", "Use --exported-symbols-list", [swap("-exported_symbols_list", "--exported-symbols-list")]],
  ["-o o.so liba.a -Wl,-soname,x", "Use --install-name in its place", [swap("-Wl,-soname,", "--install-name ")]],
  ["-o o.so liba.a -static-libgcc", "pass --ldflag=-static-libgcc", [drop("-static-libgcc"), swap("-static", "--linker CC --ldflag=-static")]],
  ["-o o.dylib x86/libm1.a --linker LD64 -framework Kit", "with --sdk", [add("--sdk MacOSX.sdk")]],
  ["-o o.a liba.a -Wl,--whole-archive libplugin.a", "add --prelink", [add("--prelink")]],
  ["-o o.a liba.a --remap-inputs-file hash.remap", "use --remap-inputs", [swap("-file hash.remap", " lib#1.a=/dev/null")]],
  ["-o o.a liba.a libtwin.a --remap-inputs libtwin.a", "write A=/dev/null", [(line) => `${line}=/dev/null`]],

  // Members and symbols.
  ["-o o.a liba.a libtwin.a --all-load --prelink", "--allow-multiple-definition", [add("--exclude libtwin.a@*"), add("--allow-multiple-definition")]],
  ["-o o.a liba.a libplugin.a -k api", "name it with --force-load or in the order file", [add("--force-load libplugin.a@plugin.o"), add("--order-file plugin.order")]],
  ["-o o.a liba.a libnotes.a -k api", "--exclude silences this note", [add("--exclude libnotes.a@notes.txt")]],
  ["-o o.a liba.a --exclude a.c", "as LIB@* for a whole library", [swap("a.c", "libtwin.a@* libtwin.a")]],
  ["-o o.a libcaller.a --no-undefined", "name it with --allow-undefined", [add("--allow-undefined dep"), add("deps/libdep.a")]],
  ["-o o.a liblocal.a --prelink", "with --all-load", [add("--all-load")]],
  ["-o o.a liba.a liblto.a --order-file a.order --linker builtin", "pass --no-prelink", [drop("--linker builtin"), add("--exclude liblto.a@lto.o"), add("--no-prelink")]],
  ["-o o.a liba.a liblto.a -k api -k lto --linker builtin", "without --prelink, --prefix or the options that hide", [swap("-k api -k lto", "--no-prelink")]],
  ["-o o.a liba.a libsplit.a --all-load -k api", "Leave the member out with --exclude", [add("--exclude libsplit.a@split.o"), add("--no-prelink")]],
  ["-o o.a liba.a -k api --ldflag=--no-such-flag", "use --linker builtin without --ldflag", [swap("--ldflag=--no-such-flag", "--linker builtin")]],
  ["-o o.a x86/libm1.a -k api --linker LLD", "Apple's ld, or drop --linker", [drop("--linker LLD")]],
  ["-o o.a libweak.a -k api -k next", "accept this with --no-subsections", [add("--no-subsections"), drop("-k api")]],
  ["-o o.a x86/libm1.a --section-order-file api.sections", "in a --symbol-order-file", [swap("--section-order-file api.sections", "--symbol-order-file mac.symbols")]],

  // Slices and bundles.
  ["-o o.a x86/libm1.a arm/libm1.a x86/libm2.a", "with --arch", [add("--arch x86_64")]],
  ["-o o.a Both.xcframework", "or choose one platform", [swap("o.a", "o.xcframework"), addQuoted(/as in (.*)\./)]],
  ["-o o.a libmixed.a", "as in --arch ios", [add("--arch ios"), swap("o.a", "o.xcframework")]],
  ["-o o.a x86/libm1.a i386/libm1.a -k api", "Choose the other slices with --arch", [add("--arch x86_64"), swap("-k api", "--no-prelink")]],
  ["-o o.xcframework x86/libm1.a ios/libm1.a --arch x86_64", "add one of its architectures with --arch", [add("--arch arm64")]],
  ["-o o.xcframework x86/libm1.a Plain.framework", "use --headers", [swap("Plain.framework", "--headers Plain.framework/Headers")]],
  ["-o o.xcframework x86/libm1.a --headers include/sdk.h", "Pass the folder that holds the headers", [drop("/sdk.h")]],
  ["-o o.xcframework x86/libm1.a --headers modular", "pass the folder above that with --headers", [swap("modular", "above")]],

  // The system's linkers.
  ["-o o.a x86/libm1.a -k api --linker system", "drop --linker, --ldflag and ARMERGE_LDFLAGS", [drop("--linker system")], NO_TOOLS],
  ["-o o.a liba.a -k api --linker system", "or use --linker builtin", [swap("system", "LLD"), swap("system", "builtin")], NO_TOOLS],
  ["-o o.a liba.a --symbol-order-file api.symbols", "--linker builtin overrides", [add("--linker builtin"), drop("--symbol-order-file api.symbols")], { ARMERGE_LDFLAGS: "-x" }],
  ["-o o.a libctors.a libplugin.a --prelink --linker system", "Use --linker builtin", [swap("system", "builtin")]],
  ["-o o.so liba.a", "the target's compiler or linker with --linker", [add("--linker LLD")], NO_TOOLS],
  ["-o o.so libexit.a --linker LLD", "Give the target's C compiler with --linker", [swap("LLD", "CC")]],
  ["-o o.so libcaller.a --linker LLD", "give the target's C compiler with --linker, or its sysroot with --sdk", [swap("LLD", "CC"), add("--sdk /")]],
  ["-o o.dylib x86/libm1.a --linker LLD", "Give the path of ld64.lld or Apple's ld", [swap("LLD", "LD64")]],
  ["-o o.dylib libneedy.a --linker LD64 --sdk MacOSX.sdk", "frameworks that it lacks with --ldflag", [add("--ldflag=-framework --ldflag=Kit")]],
  ["-o o.dylib x86/libm1.a", "give the linker's path with --linker", [add("--linker LD64")], NO_TOOLS],
  ["-o o.dylib libdebug.a --linker lone/ld64.lld", "with --strip-debug", [add("--strip-debug")], NO_TOOLS],
  ["-o o.dylib libimports.a --linker LD64", "give an SDK with --sdk", [add("--sdk MacOSX.sdk")]],
  ["-o o.dylib x86/libm1.a --linker LD64 --sdk include", "or name no SDK", [drop("--sdk include")]],
  ["-o o.dylib x86/libm1.a arm64e/libm1.a", "choose the other architectures with --arch", [add("--arch x86_64")]],

  // The other commands.
  ["order check libplugin.a liblto.a", "leave the member out with --exclude", [add("--exclude liblto.a@lto.o")]],
  ["order check x86/libm1.a i386/libm1.a", "Choose the other slices with --arch", [add("--arch x86_64")]],
  ["order create", "Give --profile, --call-graph", [add("--profile api.symbols"), add("--call-graph calls.txt")]],
  ["order create liba.a", "give --profile or --call-graph", [add("--profile api.symbols")]],
  ["order create --profile calls.txt", "go in --call-graph", [swap("--profile", "--call-graph")]],
  ["order create --profile api.symbols liba.a -o liba.a", "such as -o sdk.order", [swap("-o liba.a", "-o sdk.order")]],
  ["order merge ab.order ba.order --weight 2", "Give one for each file", [add("--weight 1")]],
];

function run(line, env) {
  const words = line.split(" ").filter(Boolean);
  return arweld(
    words.map((word) => WORDS[word] ?? word),
    { cwd: dir.root, env },
  );
}

test.for(REMEDIES)("arweld %s: %s", async ([line, remedy, ways, env]) => {
  const { stderr: message } = await run(line, env);
  expect(message).toContain(remedy);
  for (const follow of ways) {
    const followed = follow(line, message);
    const { status, stderr } = await run(followed, env);
    expect({ followed, status, stderr }).toEqual({ followed, status: 0, stderr: expect.not.stringContaining(remedy) });
  }
});
