import { checkOrder, inspect, merge, suggestOrder } from "arweld";
import { describe, expect, test } from "vitest";
import { linuxTarget } from "../support/elf/target.js";
import { type ScratchDir, scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";
import { ON_MAC, runTool } from "../support/tools.js";
import { DECODED_TARGETS, libraryOf, LINUX_TARGETS, MAIN, THREE_OBJECTS, titled } from "./targets.js";

async function printed(dir: ScratchDir, library: string, orderFile?: string): Promise<string> {
  const { output } = await merge({ inputs: [library], output: dir.path("libout.a"), prelink: true, orderFile });
  return (await dir.link([output], MAIN)).run();
}

describe.each(["-O0", "-O2"])("a bug that runs through three objects, at %s", (level) => {
  test.each(DECODED_TARGETS)("on $title it misbehaves, is found, and is cured", async ({ target }) => {
    const dir = await scratchDir(target);
    const inputs = [await libraryOf(dir, "lib.a", THREE_OBJECTS, [level])];
    expect(await printed(dir, inputs[0])).toBe("1");

    const [slice] = (await checkOrder({ inputs })).slices;
    expect(slice).toMatchObject({ initializerCount: 2, decoded: true });
    expect(slice.findings).toMatchObject([
      {
        variable: { name: "config::limit", member: "lib.a@c.o" },
        user: { member: "lib.a@a.o", number: 1 },
        provider: { member: "lib.a@c.o", number: 2 },
        access: "reads",
        confidence: "high",
        orderedBy: "position",
      },
    ]);
    expect(slice.findings[0].chain.slice(-3)).toMatchObject(
      ["middle()", "outer()", "inner()"].map((name) => ({ name, member: "lib.a@b.o" })),
    );

    const orderFile = await dir.write("init.order", (await suggestOrder({ inputs })).orderFile);
    expect(await printed(dir, inputs[0], orderFile)).toBe("42");
    expect((await checkOrder({ inputs, orderFile })).slices[0].findings).toEqual([]);
  });

  const OTHERS = (["i386", "arm", "riscv64", "s390x"] as const).map((arch) => linuxTarget(arch, { compiler: "gcc" }));
  test.runIf(!ON_MAC).each([...OTHERS, linuxTarget("arm")].map(titled))(
    "on $title its relocations give it away",
    async ({ target }) => {
      const inputs = [await libraryOf(await scratchDir(target), "lib.a", THREE_OBJECTS, [level])];
      expect((await checkOrder({ inputs })).slices).toMatchObject([
        { decoded: false, findings: [{ variable: { name: "config::limit" }, access: "refers to", confidence: "low" }] },
      ]);
    },
  );
});

test.each(LINUX_TARGETS.map(titled))("on $title it is found with the local symbols stripped", async ({ target }) => {
  const library = await libraryOf(await scratchDir(target), "lib.a", THREE_OBJECTS);
  await runTool("llvm-strip", ["--discard-all", library]);
  const [{ findings }] = (await checkOrder({ inputs: [library] })).slices;
  expect(findings).toMatchObject([{ variable: { name: "config::limit" }, user: { member: "lib.a@a.o" } }]);
});

test.each(DECODED_TARGETS)("on $title it is found in a merged library", async ({ target }) => {
  const dir = await scratchDir(target);
  const inputs = [await libraryOf(dir, "lib.a", THREE_OBJECTS, ["-O2"])];
  const { output } = await merge({ inputs, output: dir.path("libout.a"), keep: ["seen_value"] });
  expect((await checkOrder({ inputs: [output] })).slices[0].findings).toMatchObject([
    { user: { member: "libout.a@merged.o", source: "a.cpp" }, provider: { source: "c.cpp" }, orderedBy: "object" },
  ]);
});

test("the check and the list of initializers judge the members that a merge with the same options takes", async () => {
  const dir = await scratchDir();
  const inputs = [
    await dir.library("lib.a", {
      "a.o": cxx('extern int level; __attribute__((visibility("hidden"))) int copy = level + 1;'),
      "b.o": cxx("int seed(); int level = seed();"),
    }),
  ];
  const findings = async (options) => (await checkOrder({ inputs, ...options })).slices[0].findings.length;
  expect([await findings({}), await findings({ localizeHidden: true })]).toEqual([1, 0]);
  const { slices } = await inspect({ inputs, initializers: true, localizeHidden: true });
  expect(slices[0].initializers).toMatchObject([{ member: "lib.a@b.o" }]);
});
