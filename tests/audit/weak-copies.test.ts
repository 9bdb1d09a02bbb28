// Weak definitions whose copies differ, and the differences that only compilers make.
import { clashes } from "arweld";
import { describe, expect, test } from "vitest";
import { BOTH_FORMATS } from "../support/both-formats.js";
import { MACOS_ARM64 } from "../support/macho/target.js";
import { type ScratchDir, scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";
import { cured } from "./cured.js";

/** Two releases of a dependency that lives in a header. `unchanged` and `scaled` are the same text in both. */
const header = (release: number) => `
  #define INLINE [[gnu::noinline]] inline
  int tick(int), tock(int);
  namespace dep {
    struct Config { ${release === 2 ? "int retries = 3;" : ""} int limit = 5; };
    INLINE int version() { return ${release}; }
    INLINE const char *label() { return "${release === 1 ? "first release" : "second release"}"; }
    INLINE int limit(const Config &config) { return config.limit; }
    INLINE int clock(int n) { return 1 + ${release === 1 ? "tick" : "tock"}(n); }
    INLINE int unchanged(int n) { return 3 * n; }
    INLINE int scaled(int n) { return n * tick(version()); }
    inline long table[${8 * release}] = {1};
    inline int seed = ${release};
  }`;

const vendor = (dir: ScratchDir, id: string, release: number, flags: string[]) =>
  dir.library(
    `lib${id}.a`,
    cxx(
      `${header(release)}
      extern "C" int printf(const char *, ...);
      extern "C" void ${id}_report(int n) {
        dep::Config config;
        printf("%d %s %d %d %d %d %d;", dep::version(), dep::label(), dep::limit(config), dep::clock(n), dep::unchanged(n),
          dep::scaled(n), dep::seed * (int)dep::table[0]);
      }`,
      flags,
    ),
  );

const differences = async (inputs: string[]) =>
  Object.fromEntries(
    (await clashes({ inputs })).findings.flatMap(({ names }) =>
      names.map(({ name, difference }) => [name, difference]),
    ),
  );

const IN_ANY_BUILD = {
  "dep::version()": "returns 1 and 2",
  "dep::label()": '"first release" and "second release"',
  "dep::table": "64 and 128 bytes",
  "dep::seed": "different values",
};

describe.each([...BOTH_FORMATS, { name: "Mach-O arm64", target: MACOS_ARM64 }])("$name", ({ target }) => {
  test("two releases of a header-only dependency misbehave, are one finding, and are cured", async () => {
    const dir = await scratchDir(target);
    const inputs = await Promise.all([vendor(dir, "one", 1, ["-O2"]), vendor(dir, "two", 2, ["-O2"])]);
    const main = cxx(`extern "C" void one_report(int), two_report(int);
      int tick(int n) { return 10 * n; } int tock(int n) { return 20 * n; }
      int main() { one_report(1); two_report(1); }`);
    const [first, second] = ["1 first release 5 11 3 10 1;", "2 second release 5 21 3 20 2;"];
    // The second library reads its `limit` where the first release has it.
    expect(await (await dir.link(inputs, main)).run()).toBe(`${first}1 first release 3 11 3 10 1;`);

    const report = await clashes({ inputs });
    expect(report.findings).toMatchObject([
      { kind: "weak-definition", effect: "silent", confidence: "high", copyOf: "dep" },
    ]);
    expect(await differences(inputs)).toEqual({
      ...IN_ANY_BUILD,
      "dep::limit(dep::Config const&)": expect.any(String),
      "dep::clock(int)": "different callees or variables",
    });
    expect(await (await dir.link(await cured(dir, inputs, report), main)).run()).toBe(first + second);
  });

  test("between a debug and a release build, only what no compiler would change counts", async () => {
    const dir = await scratchDir(target);
    const [debug, same, next] = await Promise.all([
      vendor(dir, "one", 1, ["-O0"]),
      vendor(dir, "same", 1, ["-O2"]),
      vendor(dir, "two", 2, ["-O2"]),
    ]);
    expect(await clashes({ inputs: [debug, same] })).toMatchObject({
      findings: [],
      diagnostics: [
        { code: "not-compared", reason: expect.stringMatching(/different compilers or flags.*dep::unchanged/) },
      ],
    });
    expect(await differences([debug, next])).toEqual(IN_ANY_BUILD);
  });
});

describe.each(BOTH_FORMATS)("$name", ({ target }) => {
  test("a strong definition takes the place of another vendor's weak one", async () => {
    const dir = await scratchDir(target);
    const source = (id: string, attribute: string, factor: number) =>
      `${attribute} int scale(int n) { return ${factor} * n; } int ${id}_run(void) { return scale(1); }`;
    const inputs = [
      await dir.library("libone.a", source("one", "__attribute__((weak))", 3)),
      await dir.library("libtwo.a", source("two", "", 7)),
    ];
    const main = `int printf(const char *, ...), one_run(void), two_run(void);
      int main(void) { printf("%d %d", one_run(), two_run()); }`;
    expect(await (await dir.link(inputs, main)).run()).toBe("7 7");
    const report = await clashes({ inputs });
    expect(report.findings).toMatchObject([{ kind: "weak-definition", names: [{ difference: "weak and strong" }] }]);
    expect(await (await dir.link(await cured(dir, inputs, report), main)).run()).toBe("3 7");
  });

  test("a class whose virtual functions changed has its vtable found", async () => {
    const dir = await scratchDir(target);
    const vendor = (id: string, methods: string[]) =>
      dir.library(
        `lib${id}.a`,
        cxx(`struct Codec { ${methods.map((name) => `virtual int ${name}() { return 0; }`).join("")} };
          Codec *${id}() { return new Codec; }`),
      );
    const [one, swapped, longer] = await Promise.all([
      vendor("one", ["read", "write"]),
      vendor("swapped", ["write", "read"]),
      vendor("longer", ["read", "write", "seek", "flush", "close"]),
    ]);
    expect(await differences([one, swapped])).toEqual({ "vtable for Codec": "different entries" });
    expect(await differences([one, longer])).toEqual({ "vtable for Codec": "32 and 56 bytes" });
  });
});

test("padding after a Mach-O definition is no part of it", async () => {
  const dir = await scratchDir();
  const shared = `inline char tag[3] = {1, 2, 3}; [[gnu::noinline]] inline int next(int n) { return n + tag[n]; }`;
  const inputs = await Promise.all([
    dir.library("libone.a", cxx(`${shared} int one(int n) { return next(n); }`, ["-O1"])),
    dir.library(
      "libtwo.a",
      cxx(
        `${shared} inline long more = 1; [[gnu::noinline]] inline int last(int n) { return n + more; }
        int two(int n) { return next(n) + last(n); }`,
        ["-O1"],
      ),
    ),
  ]);
  expect(await clashes({ inputs })).toMatchObject({ findings: [], diagnostics: [] });
});
