import { inspect, merge } from "arweld";
import { describe, expect, test } from "vitest";
import { arweld } from "../support/arweld-command.js";
import { HOST_ELF, linuxTarget } from "../support/elf/target.js";
import { appleTarget, MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";
import { ON_MAC } from "../support/tools.js";

const printing = (name: string, attribute = "constructor") =>
  `int printf(const char *, ...); __attribute__((${attribute})) static void ${name}(void) { printf("${name} "); }`;
const listedIn = (section: string, ...names: string[]) => `${names.map((name) => printing(name, "used")).join("")}
  __attribute__((used, section("${section}"), aligned(sizeof(void *)))) static void (*${names[0]}_list[])(void) = {${names}};`;

const listed = async (inputs: string[], orderFile?: string) =>
  (await inspect({ inputs, orderFile, initializers: true })).slices[0].initializers!;

const ELF_TARGETS = ON_MAC ? [] : [HOST_ELF, linuxTarget("arm", { compiler: "gcc" }), linuxTarget("s390x")];

describe.each([...MACOS_TARGETS, ...ELF_TARGETS])("on $triple", (target) => {
  test("they are listed in the order in which they run, before a merge and after it", async () => {
    const dir = await scratchDir(target);
    const elf = target.archiveFormat === "gnu";
    const inputs = [
      await dir.library("libz.a", { "first.o": printing("ordered") + "int api;" }),
      await dir.library("liba.a", {
        "m.o": printing("one") + printing("two") + printing("p300", "constructor(300)"),
        "b.o": printing("p200", "constructor(200)") + printing("plain"),
        ...(elf && {
          "legacy.o": listedIn(".ctors", "late", "early") + listedIn(".ctors.65285", "p250"),
          "pre.o": listedIn(".preinit_array", "pre"),
        }),
      }),
    ];
    const orderFile = await dir.write("init.order", "libz.a@first.o\n");
    const { output } = await merge({ inputs, orderFile, output: dir.path("libout.a") });
    const ran = await (await dir.link([output], "extern int api; int main(void) { return api; }")).run();
    const [before, after] = [await listed(inputs, orderFile), await listed([output])];
    for (const list of [before, after]) expect(list.map(({ name }) => `${name.replace(/^_/, "")} `).join("")).toBe(ran);
    if (!elf) return;
    expect(before.slice(0, 5)).toMatchObject([
      { member: "liba.a@pre.o", priority: undefined, section: ".preinit_array" },
      { member: "liba.a@b.o", priority: 200 },
      { member: "liba.a@legacy.o", priority: 250 },
      { member: "liba.a@m.o", priority: 300 },
      { member: "libz.a@first.o", priority: undefined },
    ]);
    expect(after.map(({ source }) => source)).toEqual(before.map(({ member }) => member.replace(/.*@(.*)o/, "$1c")));
  });
});

const DYNAMIC = (name: string) => cxx(`int opaque(); int ${name} = opaque();`);

test("a merged Mach-O library still tells each one's source file", async () => {
  const dir = await scratchDir();
  const inputs = [await dir.library("lib.a", { "net.o": DYNAMIC("a"), "log.o": DYNAMIC("b") })];
  await merge({ inputs, output: dir.path("libout.a"), keep: ["a", "b"] });
  const { stdout } = await arweld(["inspect", "--initializers", "libout.a"], { cwd: dir.root });
  expect(stdout.split("\n").slice(3)).toEqual([
    "2 static initializers, in running order:",
    "     priority  member (source)              function",
    "  1         -  libout.a@merged.o (log.cpp)  __GLOBAL__sub_I_log.cpp",
    "  2         -  libout.a@merged.o (net.cpp)  __GLOBAL__sub_I_net.cpp",
    "",
  ]);
});

test.each(["arm64e-apple-ios15", "arm64_32-apple-watchos8", "armv7k-apple-watchos8"])(
  "%s has them too",
  async (triple) => {
    const library = await (await scratchDir(appleTarget(triple))).library("lib.a", printing("one") + printing("two"));
    expect(await listed([library])).toMatchObject([{ name: "_one" }, { name: "_two" }]);
  },
);

test.runIf(!ON_MAC)("an inline variable's initializer is listed once, as its group is merged once", async () => {
  const user = (name: string) => cxx(`int opaque(); inline int shared = opaque(); int ${name}() { return shared; }`);
  const library = await (await scratchDir(HOST_ELF)).library("lib.a", { "a.o": user("f"), "b.o": user("g") });
  expect(await listed([library])).toMatchObject([{ member: "lib.a@a.o" }]);
});
