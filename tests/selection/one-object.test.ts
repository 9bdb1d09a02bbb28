// What changes when members that an app could have loaded apart become one object.
import { describe, expect, test } from "vitest";
import { BOTH_FORMATS } from "../support/both-formats.js";
import { linuxTarget } from "../support/elf/target.js";
import { HOST_ARCH } from "../support/linux-system.js";
import { scratchDir } from "../support/scratch.js";
import { LD64 } from "../support/tools.js";

const keep = ["^api"];
const WEAK = "int newer(void) __attribute__((weak));";
const PRINTING = 'int printf(const char *, ...), api_old(void); int main(void) { printf("%d", api_old()); }';

describe.each(BOTH_FORMATS)("$name", ({ target, merged, prefix }) => {
  const diagnosticsOf = async (members) => {
    const dir = await scratchDir(target);
    return (await merged(dir, [await dir.library("lib.a", members)], { keep })).report.diagnostics;
  };

  test("a note names a weak import that becomes strong", async () => {
    const diagnostics = await diagnosticsOf({
      "old.o": `${WEAK} int api_old(void) { return newer ? newer() : 0; }`,
      "new.o": "int newer(void); int api_new(void) { return newer(); }",
    });
    expect(diagnostics).toMatchObject([{ code: "weak-import-made-strong", severity: "note" }]);
    expect(diagnostics[0].reason).toContain(`: ${prefix}newer (weak in lib.a@old.o, strong in lib.a@new.o)`);
  });

  test.each([
    [
      "the weak one needs the strong one",
      `${WEAK} int helper(void); int api_old(void) { return newer ? helper() : 0; }`,
      "int newer(void); int helper(void) { return newer(); }",
    ],
    [
      "only the strong one leads to the weak one",
      `${WEAK} int helper(void) { return newer ? 1 : 0; }`,
      "int newer(void), helper(void); int api_new(void) { return helper() + newer(); }",
    ],
    [
      "the strong one is left out",
      `${WEAK} int api_old(void) { return newer ? 1 : 0; }`,
      "int newer(void); int unused(void) { return newer(); }",
    ],
    [
      "every system has the name",
      "int pthread_once() __attribute__((weak)); int api_old(void) { return pthread_once ? 1 : 0; }",
      "int pthread_once(); int api_new(void) { return pthread_once(); }",
    ],
  ])("nothing is said if %s", async (_, weak, strong) => {
    expect(await diagnosticsOf({ "old.o": weak, "new.o": strong })).toEqual([]);
  });
});

if (!LD64) {
  test.each([
    ["bfd", "1"],
    ["lld", "2"],
  ] as const)("--wrap of a call between members that are prelinked: %s prints %s", async (linker, prelinked) => {
    const { merged } = BOTH_FORMATS[1];
    const dir = await scratchDir(linuxTarget(HOST_ARCH, { linker }));
    const library = await dir.library("lib.a", {
      "old.o": "int api_base(void); int api_old(void) { return api_base(); }",
      "base.o": "int api_base(void) { return 1; }",
    });
    const main = `${PRINTING} int __wrap_api_base(void) { return 2; }`;
    const printed = async (input: string) => (await dir.link([input], main, { flags: ["--wrap=api_base"] })).run();
    expect(await printed(library)).toBe("2");
    expect(await printed((await merged(dir, [library], { keep })).output)).toBe(prelinked);
    expect(await printed((await merged(dir, [library])).output)).toBe("2");
  });
}

test.each(BOTH_FORMATS)(
  "on $name an app can replace a kept function only while it has a member to itself",
  async (format) => {
    const dir = await scratchDir(format.target);
    const library = await dir.library("lib.a", {
      "old.o": "int api_base(void); int api_old(void) { return api_base(); }",
      "base.o": "int api_base(void) { return 1; }",
    });
    const main = `${PRINTING} int api_base(void) { return 2; }`;
    expect(await (await dir.link([library], main)).run()).toBe("2");
    const { output } = await format.merged(dir, [library], { keep });
    await expect(dir.link([output], main)).rejects.toThrow(/duplicate symbol|multiple definition/);
  },
);
