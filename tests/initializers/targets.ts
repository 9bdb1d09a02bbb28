import { linuxTarget } from "../support/elf/target.js";
import { MACOS_TARGETS } from "../support/macho/target.js";
import type { ScratchDir } from "../support/scratch.js";
import { c, cxx } from "../support/source.js";
import type { Target } from "../support/target.js";
import { ON_MAC } from "../support/tools.js";

export function titled(target: Target): { target: Target; title: string } {
  return { target, title: "name" in target ? String(target.name) : target.triple };
}

export const LINUX_TARGETS = ON_MAC
  ? []
  : [linuxTarget("x86_64"), linuxTarget("x86_64", { compiler: "gcc" }), linuxTarget("aarch64", { compiler: "gcc" })];

/** Those whose instructions arweld decodes. */
export const DECODED_TARGETS = [...MACOS_TARGETS, ...LINUX_TARGETS].map(titled);

/** `opaque` is in the program's main file, so no compiler can turn an initializer that calls it into a constant. */
const PRELUDE = "int opaque(int);\n";
export const MAIN = cxx(`int opaque(int x) { return x; } int seen_value();
  extern "C" int printf(const char *, ...); int main() { printf("%d", seen_value()); }`);
export const SEEN = "int seen_value() { return seen; }";

/** One member for each source, which is C++ unless its name ends in `.c`. */
export function libraryOf(dir: ScratchDir, name: string, sources: Record<string, string>, flags: string[] = []) {
  const members = Object.entries(sources).map(([member, text]) => {
    const language = member.endsWith(".c") ? c : cxx;
    return [`${member.replace(/\.c$/, "")}.o`, language(PRELUDE + text, flags)] as const;
  });
  return dir.library(name, members);
}

/** The initializer of `a.o` calls `b.o`, which reads what `c.o` sets up. The static functions get no relocations. */
export const THREE_OBJECTS = {
  a: `int middle(); int seen = middle(); ${SEEN}`,
  b: `namespace config { extern int limit; }
    __attribute__((noinline)) static int inner() { return config::limit; }
    __attribute__((noinline)) static int outer() { return inner(); }
    int middle() { return outer() + 1; }`,
  c: "namespace config { int limit = opaque(41); }",
};
