// The libraries that come with a platform or a compiler. The app links them once; a copy in a library would be a second one.
import { existsSync } from "node:fs";
import { join } from "node:path";

const names = (text: string): ReadonlySet<string> => new Set(text.trim().split(/\s+/));

/** The C library's parts, and what else only the operating system supplies. */
const PLATFORM = names(`
  c m dl pthread rt util resolv anl mvec
  System objc
  log android
  mingw32 mingwex mingwthrd moldname msvcrt msvcrtd ucrt ucrtd ucrtbase vcruntime libcmt libcmtd oldnames
  legacy_stdio_definitions advapi32 bcrypt cfgmgr32 comctl32 comdlg32 credui crypt32 cryptnet dbghelp dnsapi fwpuclnt gdi32
  imm32 iphlpapi kernel32 msimg32 mswsock ncrypt netapi32 normaliz ntdll ole32 oleaut32 opengl32 powrprof psapi rpcrt4
  runtimeobject secur32 setupapi shell32 shlwapi synchronization user32 userenv winhttp wininet winmm winspool wldap32
  ws2_32 wsock32`);

const COMPILER = names(`
  gcc gcc_s gcc_eh atomic ssp ssp_nonshared stdc++ stdc++fs supc++ gomp gfortran quadmath
  c++ c++abi c++_shared c++_static c++fs unwind omp winpthread`);

/** Part of the C library on some systems, and a library like any other on the rest. */
const OPTIONAL = names("iconv charset crypt nsl socket execinfo");

/** Files that only the folder of an operating system's C library has. A bare-metal toolchain has none of them. */
const PLATFORM_MARKS = [
  "libc.so",
  "libc.so.6",
  "libSystem.tbd",
  "libSystem.dylib",
  "libkernel32.a",
  "kernel32.lib",
  "msvcrt.lib",
];
/** Android keeps libc.so in a folder for each API level, below the one that has libc.a and this. */
const ANDROID_MARK = "libc++_shared.so";
const COMPILER_MARKS = ["libgcc_s.so", "libgcc_s.a", "libstdc++.so", "libstdc++.dll.a", "libc++.so", "libc++.dylib"];

export type Supplier = "platform" | "compiler" | "some platforms";

/** `name` is as `-l` has it. */
export function supplierOf(name: string): Supplier | undefined {
  if (PLATFORM.has(name)) return "platform";
  if (OPTIONAL.has(name)) return "some platforms";
  return COMPILER.has(name) || name.startsWith("clang_rt.") ? "compiler" : undefined;
}

/** Whether a library in this folder is the supplier's own, and not a namesake such as a project's libutil.a. */
export function isFolderOf(supplier: Supplier, folder: string): boolean {
  if (supplier === "some platforms") return false;
  const has = (file: string): boolean => existsSync(join(folder, file));
  if (PLATFORM_MARKS.some(has) || (has(ANDROID_MARK) && has("libc.a"))) return true;
  return supplier === "compiler" && COMPILER_MARKS.some(has);
}
