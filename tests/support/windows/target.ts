// Builds Windows programs and DLLs with MinGW's toolchain, or for Microsoft's ABI with clang and lld-link. No SDK of
// Microsoft's is at hand, so such a program imports the C runtime from Wine's DLLs and brings a small start-up of its own.
import { readFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { cachedFolder, fingerprint } from "../cache.js";
import { run } from "../command.js";
import { linkSilently } from "../elf/target.js";
import type { Program } from "../program.js";
import type { CommandLine, Target } from "../target.js";
import { runTool, tool } from "../tools.js";
import type { Wine } from "../wine.js";

export type WindowsArch = "x86_64" | "i686" | "aarch64";

export interface WindowsTarget extends Target {
  arch: WindowsArch;
  /** For test titles: "x86_64 MinGW gcc ld". */
  name: string;
  /** Like `link`, for a DLL. */
  linkDll(output: string, inputs: readonly string[], flags?: readonly string[]): Promise<void>;
}

const MINGW = "x86_64-w64-mingw32";
const EMULATIONS = { x86_64: "i386pep", i686: "i386pe", aarch64: "arm64pe" };
const RUNTIME_SOURCES = ["runtime.cpp", "operators.cpp"].map((name) => fileURLToPath(new URL(name, import.meta.url)));
const RUNTIME_IMPORTS = {
  ucrtbase: `puts exit abort malloc calloc free strlen strcmp strerror wcstombs _errno _open _wopen _close _read
    _write _lseeki64 __acrt_iob_func __stdio_common_vfprintf __stdio_common_vsprintf`,
  vcruntime140: `_CxxThrowException __CxxFrameHandler3 __std_terminate __RTDynamicCast _purecall
    memcpy memset memmove memchr memcmp`,
  kernel32: "CreateThread WaitForSingleObject",
};

const launcher = () => Promise.reject(new Error("Run a Windows program with runUnderWine."));

/** MinGW for x64, with its C and C++ libraries linked statically. */
export function mingwTarget(compiler: "gcc" | "clang" = "gcc", linker: "ld" | "lld" = "ld"): WindowsTarget {
  const link = async (kind: string[], output: string, inputs: readonly string[], flags: readonly string[] = []) => {
    const linkerFlags = flags.flatMap((flag) => ["-Xlinker", flag]);
    const [driver, ...args] =
      linker === "ld" ? [tool(`${MINGW}-g++`)] : [...(await mingwClang()), `--ld-path=${tool("ld.lld")}`];
    const libraries = ["-lstdc++", "-lpthread"];
    await linkSilently(driver, [...args, "-static", ...kind, ...linkerFlags, ...inputs, ...libraries, "-o", output]);
  };
  return {
    triple: MINGW,
    arch: "x86_64",
    name: `x86_64 MinGW ${compiler} ${linker}`,
    archiveFormat: "gnu",
    compiler: async () => (compiler === "gcc" ? [tool(`${MINGW}-gcc`)] : mingwClang()),
    // The driver would add the extension.
    link: (output, ...rest) => link([], `${output}.exe`, ...rest),
    linkDll: (...args) => link(["-shared"], ...args),
    launcher,
  };
}

let gccFolder: Promise<string> | undefined;

/** Clang does not find the headers and libraries of Debian's GCC, whose folder is named after its thread model. */
async function mingwClang(): Promise<CommandLine> {
  const folder = await (gccFolder ??= runTool(`${MINGW}-gcc`, ["-print-libgcc-file-name"]).then(dirname));
  const headers = ["include/c++", `include/c++/${MINGW}`].flatMap((path) => ["-cxx-isystem", join(folder, path)]);
  return [tool("clang"), `--target=${MINGW}`, "-Qunused-arguments", ...headers, `-L${folder}`];
}

/** MinGW's ABI with no headers and no libraries. What it links is only looked at, and its entry point is `start`. */
export function bareMingwTarget(arch: WindowsArch, linker: "ld" | "lld" = "lld"): WindowsTarget {
  const triple = `${arch}-w64-mingw32`;
  const link = (kind: string[], output: string, inputs: readonly string[], flags: readonly string[] = []) => {
    const entry = ["-e", arch === "i686" ? "_start" : "start"];
    const program = tool(linker === "ld" ? `${triple}-ld` : "ld.lld");
    return linkSilently(program, ["-m", EMULATIONS[arch], ...entry, ...kind, ...flags, ...inputs, "-o", output]);
  };
  return {
    triple,
    arch,
    name: `${arch} MinGW ${linker}`,
    archiveFormat: "gnu",
    compiler: async () => [tool("clang"), `--target=${triple}`, "-nostdlibinc"],
    link: (output, ...rest) => link([], `${output}.exe`, ...rest),
    linkDll: (...args) => link(["--shared"], ...args),
    launcher,
  };
}

/**
 * Microsoft's ABI. Sources can include only clang's own headers, and declare what they need of RUNTIME_IMPORTS and of
 * runtime.cpp, which has `printf`. Only x64 programs run; the others are linked with no runtime, and start at `start`.
 */
export function msvcTarget(arch: WindowsArch = "x86_64"): WindowsTarget {
  const triple = `${arch}-pc-windows-msvc`;
  const compiler: CommandLine = [tool("clang"), `--target=${triple}`, "-nostdlibinc"];
  const link = async (kind: string[], output: string, inputs: readonly string[], flags: readonly string[] = []) => {
    const runtime = arch === "x86_64" ? await msvcRuntime(compiler) : [];
    await linkSilently(tool("lld-link"), ["/nodefaultlib", ...kind, ...flags, ...inputs, ...runtime, `/out:${output}`]);
  };
  const entry = `/entry:${arch === "x86_64" ? "mainCRTStartup" : "start"}`;
  return {
    triple,
    arch,
    name: `${arch} MSVC`,
    archiveFormat: "coff",
    compiler: async () => compiler,
    link: (output, ...rest) => link(["/subsystem:console", entry], `${output}.exe`, ...rest),
    linkDll: (...args) => link(["/dll", "/noentry"], ...args),
    launcher,
  };
}

async function msvcRuntime([clang, ...args]: CommandLine): Promise<string[]> {
  const key = fingerprint([...RUNTIME_SOURCES.map((path) => readFileSync(path)), JSON.stringify(RUNTIME_IMPORTS)]);
  const folder = await cachedFolder(`msvc-runtime-${key}`, async (cwd) => {
    await run(clang, [...args, "-O1", "-ffunction-sections", "-c", ...RUNTIME_SOURCES], { cwd });
    await runTool("llvm-lib", ["/out:runtime.lib", "runtime.o", "operators.o"], { cwd });
    for (const [dll, names] of Object.entries(RUNTIME_IMPORTS)) {
      // Microsoft's oldnames.lib gives the POSIX functions their plain names.
      const exports = names.split(/\s+/).map((name) => name.replace(/^_(open|close|read|write)$/, "$1 == _$1"));
      await writeFile(join(cwd, "imports.def"), `LIBRARY ${dll}.dll\nEXPORTS\n${exports.join("\n")}\n`);
      await runTool("llvm-dlltool", ["-m", "i386:x86-64", "-d", "imports.def", "-l", `${dll}.lib`], { cwd });
    }
  });
  return ["runtime", ...Object.keys(RUNTIME_IMPORTS)].map((name) => join(folder, `${name}.lib`));
}

/** The file that `ScratchDir.link` made for a Windows target. */
export function executable({ path }: Program): string {
  return `${path}.exe`;
}

/** The output of a run that must succeed, in the program's own folder, with Unix line ends. */
export async function runUnderWine(wine: Wine, program: Program): Promise<string> {
  return (await wine.run(executable(program), [], { cwd: dirname(program.path) })).replaceAll("\r\n", "\n");
}

/** The sorted names that a DLL exports. */
export async function dllExports(dll: string): Promise<string[]> {
  const listing = await runTool("llvm-readobj", ["--coff-exports", dll]);
  return [...listing.matchAll(/^ +Name: (.+)$/gm)].map(([, name]) => name).sort();
}
