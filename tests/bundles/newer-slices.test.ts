// Architectures and platforms that older tools do not know.
import { merge } from "arweld";
import { describe, expect, test } from "vitest";
import { patched } from "../support/macho/patched.js";
import { appleTarget, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm } from "../support/source.js";
import { definedGlobals } from "../support/symbols.js";
import { entryFor, identifiersIn, listedIn, writeManifest } from "./bundle-files.js";

describe("arm64e.x1", () => {
  const withSubtype = (dir, name, subtype, source = "int helper, *api = &helper;") =>
    patched(dir, name, source, (object) => object.bytes.writeUInt32LE(subtype, 8));

  test("it is a slice of its own, which --arch picks by name or by identifier", async () => {
    const dir = await scratchDir(appleTarget("arm64e-apple-ios18"));
    const inputs = [
      await dir.archive("e/libk.a", [await withSubtype(dir, "e.o", 0x80000002)]),
      await dir.archive("x/libk.a", [await withSubtype(dir, "x.o", 0x8000000c)]),
    ];
    const { output } = await merge({ inputs, keep: ["^api"], output: dir.path("Sdk.xcframework") });
    expect(await listedIn(output)).toMatchObject([
      { LibraryIdentifier: "ios-arm64e_arm64e.x1", SupportedArchitectures: ["arm64e", "arm64e.x1"] },
    ]);
    for (const choice of ["arm64e.x1", "ios-arm64e.x1"]) {
      const { slices } = await merge({ inputs: [output], architectures: [choice], output: dir.path("one.a") });
      expect(slices).toMatchObject([{ architecture: "arm64e.x1" }]);
    }
  });

  test("its members must agree on the pointer-authentication ABI", async () => {
    const dir = await scratchDir(appleTarget("arm64e-apple-ios18"));
    const inputs = [await withSubtype(dir, "a.o", 0x8000000c), await withSubtype(dir, "b.o", 0x8100000c, "int b;")];
    await expect(merge({ inputs, output: dir.path("out.a") })).rejects.toMatchObject({
      code: "incompatible-inputs",
      reason: expect.stringContaining("pointer-authentication ABI is 0x81"),
    });
  });
});

test.each(["armv4t", "armv6m", "armv7m", "armv7em"])("%s has the name that clang gives it", async (name) => {
  const dir = await scratchDir(appleTarget(`${name}-apple-ios9`));
  const inputs = [await dir.object("a.o", asm(".data\n.globl _api\n_api: .long 1"))];
  const { slices } = await merge({ inputs, architectures: [name], output: dir.path("out.a") });
  expect(slices).toMatchObject([{ architecture: name }]);
});

describe("an xcframework with entries for an unknown platform", () => {
  async function bundle() {
    const dir = await scratchDir(MACOS_X86_64);
    await dir.library("A.xcframework/macos-x86_64/liba.a", "int api = 1;");
    const identifiers = ["linux-x86_64", "macos-x86_64", "linux-aarch64", "macos-arm64-newvariant"];
    await writeManifest(
      dir,
      "A.xcframework",
      identifiers.map((identifier) => entryFor(identifier, "liba.a")),
    );
    return { dir, inputs: [dir.path("A.xcframework")] };
  }

  test("naming a platform passes over them in silence", async () => {
    const { dir, inputs } = await bundle();
    const { output, diagnostics } = await merge({ inputs, architectures: ["macos"], output: dir.path("out.a") });
    expect(diagnostics).toEqual([]);
    expect(await definedGlobals(output)).toEqual(["_api"]);
  });

  test.each([
    ["out.a", []],
    ["out.a", ["x86_64"]],
    ["Sdk.xcframework", []],
  ])("otherwise one note says that %s leaves them out (%j)", async (name, architectures) => {
    const { dir, inputs } = await bundle();
    const { output, diagnostics } = await merge({ inputs, architectures, output: dir.path(name) });
    const reason = expect.stringMatching(/linux-x86_64 \("linux"\), .*linux-aarch64 .*\("macos newvariant"\)$/);
    expect(diagnostics).toMatchObject([{ code: "bundle-contents", severity: "note", reason }]);
    if (name === "out.a") expect(await definedGlobals(output)).toEqual(["_api"]);
    else expect(await identifiersIn(output)).toEqual(["macos-x86_64"]);
  });
});
