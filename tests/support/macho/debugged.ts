import { rm } from "node:fs/promises";
import type { MergeOptions } from "arweld";
import { expect } from "vitest";
import type { Members, ScratchDir } from "../scratch.js";
import { cxx, type Source } from "../source.js";
import { Dsym } from "./dsym.js";
import { merged } from "./merged.js";
import { KEEP_API } from "./printed.js";

/**
 * Merges the members and deletes them. The program's debug info must then be what it is with the originals: the same
 * frames for every byte of code, and the same entries.
 */
export async function debuggedAsOriginals(
  dir: ScratchDir,
  members: Members,
  main: Source,
  options: Partial<MergeOptions> = {},
  flags: readonly string[] = [],
) {
  const [library, mainObject] = await Promise.all([dir.library("libdebug.a", members), dir.object("main.o", main)]);
  const original = await dir.link([mainObject, library], [], { flags: ["-all_load", ...flags] });
  const expected = await Dsym.of(original);
  const { output, report } = await merged(dir, [library], { ...KEEP_API, ...options });
  const described = (dsym: Dsym) => Promise.all([dsym.lines(), dsym.units()]);
  const [lines, units] = await described(expected);
  await Promise.all([library, dir.path(".build")].map((path) => rm(path, { recursive: true })));

  const program = await dir.link([mainObject, output], [], { flags });
  const dsym = await Dsym.of(program);
  const [mergedLines, mergedUnits] = await described(dsym);
  expect(mergedLines.join("\n")).toBe(lines.join("\n"));
  expect(mergedUnits.join("\n")).toBe(units.join("\n"));
  return { output, report, program, dsym };
}

/** Three C++ members with the same statics, templates and inline functions. They take turns at the sets of flags. */
export function debugMembers(...flagSets: (readonly string[])[]): [name: string, source: Source][] {
  return ["a", "b", "c"].map((name, i) => [`${name}.o`, debugMember(name, flagSets[i % flagSets.length])]);
}

function debugMember(name: string, flags: readonly string[]) {
  const text = `#line 10 "shared.h"
    extern "C" int seen(int);
    template <class T> __attribute__((noinline)) T twice(T value) { return value + seen(value); }
    inline int shared_count = 5;
    inline __attribute__((noinline)) int next() { static int calls; return seen(++calls) + shared_count++; }
    inline __attribute__((noinline)) void fail(int code) { for (int i = 0; i < code; i++) seen(i); throw code; }
    inline __attribute__((always_inline)) int clamp(int n) { if (seen(n) > 9) { int most = seen(9); return most; } return n; }
#line 100 "${name}.cpp"
    static int total;
    static thread_local int depth = 1;
    static __attribute__((noinline)) int helper(int n) {
      for (int i = 0; i < n; i++) { int step = seen(i); if (step) total += clamp(step) + next(); }
      return total + depth++;
    }
    struct Start_${name} { Start_${name}() { total = seen(1); } } start_${name};
    __attribute__((noinline)) void give_up_${name}(int code) { seen(code); throw code; }
    extern "C" int api_${name}(int n) {
      int sum = twice(n) + twice<long>(n) + clamp(n) + "${name}"[seen(0)];
      try { if (n > 1) fail(n); give_up_${name}(n); } catch (int code) { sum += code; }
      return sum + helper(n);
    }
    extern "C" int api_last_${name}(int n) { int first = seen(n); return first + seen(first) + twice<short>(n); }`;
  return cxx(text, flags);
}

export const DEBUG_MAIN = `#include <stdio.h>
  int api_a(int), api_b(int), api_c(int);
  int seen(int n) { return n; }
  int main(void) { int a = api_a(1), b = api_b(2), c = api_c(3); printf("%d %d %d", a, b, c); }`;

export const DEBUG_OUTPUT = "105 119 140";
