// Works out which system an ELF object is for, and finds that system's libraries in a sysroot. The object does not
// state its system, so that is inferred from its imports and from the compilers named in its `.comment`.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { bufferOf } from "../../formats/bytes.js";
import { EI } from "../../formats/elf/layouts.js";
import { ElfObject } from "../../formats/elf/read.js";
import { namesIn } from "../../io/folder-names.js";
import { ArweldError } from "../../messages/errors.js";
import { linuxTriple } from "../tools.js";
import { isCxxImport, type PrelinkedFile } from "./prelinked-file.js";

/** "gcc-linux" was built by GCC alone, which no Android or OpenHarmony toolchain has. "unknown" may be any Linux. */
export type ElfSystem = "android" | "gcc-linux" | "unknown" | "other";

const BIONIC_IMPORT = /^(?:__sF|__errno|__assert2|__android_\w+|__system_property_\w+|_Z.*St6__ndk1.*)$/;
/** ELFOSABI_NONE and ELFOSABI_GNU. */
const LINUX_ABIS = [0, 3];
const ANDROID_TRIPLES: Record<string, string | undefined> = {
  aarch64: "aarch64-linux-android",
  arm: "arm-linux-androideabi",
  i386: "i686-linux-android",
  x86_64: "x86_64-linux-android",
  riscv64: "riscv64-linux-android",
};

export function systemOf({ bytes, path, imports }: PrelinkedFile): ElfSystem {
  if (!LINUX_ABIS.includes(bytes[EI.OSABI])) return "other";
  const object = new ElfObject(bytes, path);
  let compilers = "";
  for (let i = 1; i < object.sectionCount; i++) {
    if (object.nameStartsWith(i, ".comment\0")) compilers += bufferOf(object.contents(i)).toString("latin1");
  }
  if (compilers.includes("Android") || imports.some((name) => BIONIC_IMPORT.test(name))) return "android";
  if (compilers.includes("OHOS")) return "other";
  return compilers.includes("GCC:") && !compilers.includes("clang") ? "gcc-linux" : "unknown";
}

/** The C++ library that the imports call for, as -l names it. */
export function cxxLibrary({ imports }: PrelinkedFile, system: ElfSystem): "c++" | "stdc++" | undefined {
  if (!imports.some(isCxxImport)) return undefined;
  return system === "android" || imports.some((name) => name.includes("St3__1")) ? "c++" : "stdc++";
}

export interface Sysroot {
  readonly flags: readonly string[];
  /** The objects that go before and after the library's own, if the sysroot has them. */
  readonly startFiles?: readonly [first: string, last: string];
}

export function requireSysroot(sdk: string): void {
  if (["usr/lib", "lib"].some((folder) => existsSync(join(sdk, folder)))) return;
  throw new ArweldError("missing-tool", {
    place: "--sdk",
    reason: `"${sdk}" is no sysroot: it has neither usr/lib nor lib`,
    remedy: "Give the folder that holds the target's usr/lib, or drop the option.",
  });
}

/** What a bare linker needs to bind to a sysroot's libraries. For Android, those of its oldest API level. */
export function readSysroot(sdk: string, file: PrelinkedFile, system: ElfSystem): Sysroot {
  const android = `usr/lib/${ANDROID_TRIPLES[file.architecture]}`;
  const levels = namesIn(join(sdk, android)).map(Number).filter(Number.isInteger);
  const linux = linuxTriple(file.architecture);
  const folders = (
    levels.length > 0
      ? [`${android}/${Math.min(...levels)}`, android]
      : [`usr/lib/${linux}`, `lib/${linux}`, "usr/lib64", "lib64", "usr/lib", "lib"]
  )
    .map((folder) => join(sdk, folder))
    .filter((folder) => existsSync(folder));
  const find = (...names: string[]): string | undefined =>
    names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));

  const cxx = cxxLibrary(file, levels.length > 0 ? "android" : system);
  const libraries = [
    cxx === "c++" ? find("libc++_shared.so", "libc++.so") : cxx && find("libstdc++.so", "libstdc++.so.6"),
    ...["libm.so", "libdl.so", "liblog.so", "libpthread.so", "libgcc_s.so.1", "libc.so"].map((name) => find(name)),
  ].filter((path) => path !== undefined);
  const [first, last] = [find("crtbegin_so.o"), find("crtend_so.o")];
  return {
    flags: [`--sysroot=${sdk}`, ...folders.map((folder) => `-L${folder}`), "--as-needed", ...libraries],
    startFiles: first !== undefined && last !== undefined ? [first, last] : undefined,
  };
}
