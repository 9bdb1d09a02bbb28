import { merge } from "arweld";
import { describe, expect, test } from "vitest";
import { runApi } from "../order/announcing.js";
import { BOTH_FORMATS } from "../support/both-formats.js";
import { compileOnlyTarget } from "../support/elf/target.js";
import { scratchDir } from "../support/scratch.js";
import { c, cxx } from "../support/source.js";
import { memberNames } from "../support/symbols.js";

const DEP = "int dep(void) { return 3; }";
const INLINE = "template <class T> T one() { static T n; return ++n; } template int one<int>();";

/** What a repack says of two libraries that hold these objects. */
async function said(dir, first, second = first) {
  const inputs = [await dir.archive("liba.a", [first]), await dir.archive("libb.a", [second])];
  return (await merge({ inputs, output: dir.path("out.a") })).diagnostics;
}

describe.each(BOTH_FORMATS)("in a repack of $name", ({ name, target }) => {
  test("identical members are named in one note and copied, and its remedy works", async () => {
    const dir = await scratchDir(target);
    const [dep, data] = [await dir.object("dep.o", DEP), await dir.object("data.o", "int data = 4;")];
    const api = await dir.object("api.o", "int dep(void); extern int data; int api(void) { return dep() + data; }");
    const inputs = [await dir.archive("liba.a", [api, dep, data]), await dir.archive("libb.a", [dep, data])];
    const output = dir.path("out.a");
    expect((await merge({ inputs, output, fatalWarnings: true })).diagnostics).toEqual([
      {
        severity: "note",
        code: "identical-members",
        reason:
          "2 members are copies of others, so a link with -all_load, -ObjC or --whole-archive may find duplicate " +
          "symbols: libb.a@dep.o (same as liba.a@dep.o), libb.a@data.o (same as liba.a@data.o)",
        remedy: "Leave the copies out with --exclude.",
      },
    ]);
    expect(await memberNames(output)).toHaveLength(5);
    expect(await runApi(dir, output)).toBe("7");

    const whole = name === "ELF" ? ["-Wl,--whole-archive", output, "-Wl,--no-whole-archive"] : ["-all_load", output];
    const main = "int api(void); int main(void) { return api() - 7; }";
    await expect(dir.link(whole, main)).rejects.toThrow(/duplicate symbol/);
    expect((await merge({ inputs, output, exclude: ["libb.a@dep.o", "libb.a@data.o"] })).diagnostics).toEqual([]);
    expect(await (await dir.link(whole, main)).run()).toBe("");
  });
});

describe.each(["arm64-apple-macos13", "x86_64-linux-gnu", "x86_64-pc-windows-msvc", "x86_64-w64-mingw32"])(
  "for %s",
  (triple) => {
    const scratch = () => {
      const target = compileOnlyTarget(triple);
      const compiler = async (language) => (await target.compiler(language)).filter((flag) => flag !== "-fPIC");
      return scratchDir({ ...target, compiler });
    };

    test.each([
      ["a function", DEP, ["identical-members"]],
      ["a function in a section of its own", c(DEP, ["-ffunction-sections"]), ["identical-members"]],
      ["bitcode", c(DEP, ["-flto"]), ["identical-members"]],
      ["nothing", "", []],
      ["a common symbol", c("int tentative;", ["-fcommon"]), []],
      ["a template's instance", cxx(INLINE), []],
    ])("twins that hold %s are named only if they can clash", async (_, source, codes) => {
      const dir = await scratch();
      expect((await said(dir, await dir.object("dep.o", source))).map(({ code }) => code)).toEqual(codes);
    });

    test("members of one size and the same names are not taken for twins", async () => {
      const dir = await scratch();
      const [one, two] = [await dir.object("1/dep.o", DEP), await dir.object("2/dep.o", DEP.replace("3", "4"))];
      expect(await said(dir, one, two)).toEqual([]);
    });
  },
);
