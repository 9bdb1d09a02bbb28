// What AArch64 objects say about their hardening in other ways than a GNU property: build attributes and memory tags.
import { describe, expect, test } from "vitest";
import { PRINT_API, runWithEach } from "../support/elf/every-linker.js";
import { merged } from "../support/elf/merged.js";
import { gnuProperties } from "../support/elf/properties.js";
import { symbolTable } from "../support/elf/tables.js";
import { compileOnlyTarget, linuxTarget } from "../support/elf/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c, cxx } from "../support/source.js";
import { runTool } from "../support/tools.js";

const keep = ["^api"];

describe("build attributes", () => {
  const subsection = (name: string, bytes: string) => `0: .4byte 1f - 0b\n.asciz "${name}"\n.byte ${bytes}\n1:`;
  const features = (bti: number, pac: number, gcs: number) =>
    subsection("aeabi_feature_and_bits", `1, 0, 0, ${bti}, 1, ${pac}, 2, ${gcs}`);
  const signing = (platform: number, schema: number) =>
    subsection("aeabi_pauthabi", `0, 0, 1, ${platform}, 2, ${schema}`);
  const withAttributes = (name: string, body: string, subsections: string) =>
    asm(`.globl ${name}\n.type ${name}, %function\n${name}: hint 34\n${body}
      .section .note.GNU-stack, ""
      .section .ARM.attributes, "", %0x70000003\n.byte 0x41\n${subsections}`);
  const api = (subsections: string) => withAttributes("api", "b part", subsections);
  const part = (subsections: string) => withAttributes("part", "mov w0, 42\nret", subsections);
  const C_API = c("int part(void); int api(void) { return part(); }", ["-mbranch-protection=standard"]);

  async function mergeTwo(first, second) {
    const dir = await scratchDir(linuxTarget("aarch64"));
    return {
      dir,
      ...(await merged(dir, [await dir.library("liba.a", { "api.o": first, "part.o": second })], { keep })),
    };
  }

  test("count like a note, and the program runs", async () => {
    const { dir, output, report } = await mergeTwo(C_API, part(features(1, 1, 1)));
    expect(await gnuProperties(output)).toEqual(["aarch64 feature: BTI, PAC, GCS"]);
    expect(report.diagnostics).toEqual([]);
    expect(await runWithEach(dir, [output], PRINT_API)).toBe("42");
    await runTool("ld.lld", ["-shared", "-z", "bti-report=error", "-u", "api", output, "-o", dir.path("liba.so")]);
    expect(await gnuProperties(dir.path("liba.so"))).toEqual(["aarch64 feature: BTI, PAC, GCS"]);
  });

  test("are cut to what all members have", async () => {
    const { output, report } = await mergeTwo(api(features(1, 1, 1)), part(features(1, 0, 1)));
    expect(await gnuProperties(output)).toEqual(["aarch64 feature: BTI, GCS"]);
    expect(report.diagnostics).toMatchObject([
      { code: "protection-lost", reason: expect.stringMatching(/PAC.*part\.o/) },
    ]);
  });

  test.each([
    [signing(42, 7), /platform 0x2a.*version 0x7/],
    [signing(0, 1), /platform 0x0.*version 0x0/],
  ])("pass on a pointer-authentication ABI beside a member that names none (%#)", async (stated, expected) => {
    const { output } = await mergeTwo(api(stated), part(signing(0, 0)));
    expect(await gnuProperties(output)).toEqual([expect.stringMatching(expected)]);
  });

  test("with two pointer-authentication ABIs are refused", async () => {
    await expect(mergeTwo(api(signing(42, 7)), part(signing(42, 8)))).rejects.toMatchObject({
      code: "incompatible-inputs",
      reason: expect.stringContaining("pointer-authentication ABI"),
    });
  });

  test("of a vendor are left out only if they are optional", async () => {
    const { output } = await mergeTwo(C_API, part(`${subsection("acme", "1, 0, 5, 5")}\n${features(1, 0, 0)}`));
    expect(await gnuProperties(output)).toEqual(["aarch64 feature: BTI"]);
    await expect(mergeTwo(C_API, part(subsection("acme", "0, 0, 5, 5")))).rejects.toMatchObject({
      code: "unsupported-input",
      reason: expect.stringContaining('"acme"'),
    });
  });
});

test("lld tags the same variables as in the originals", async () => {
  const dir = await scratchDir(compileOnlyTarget("aarch64-linux-android35"));
  const tagging = ["-march=armv8.5-a+memtag", "-fsanitize=memtag"];
  const both = "inline int folded = 1; extern int api_shared, hidden_shared, api_mixed, hidden_mixed, from_app;";
  const library = await dir.library("liba.a", {
    "a.o": cxx(
      `${both} int api_shared = 1, hidden_shared = 1, api_mixed = 1, hidden_mixed = 1; static int own = 1;
      extern "C" { int b(), plain(); int api() { return own++ + folded + from_app + b() + plain(); } }`,
      tagging,
    ),
    "b.o": cxx(`${both} extern "C" int b() { return api_shared + hidden_shared + folded + from_app; }`, tagging),
    "plain.o": "extern int api_mixed, hidden_mixed; int plain(void) { return api_mixed + hidden_mixed; }",
  });
  const app = await dir.object(
    "app.o",
    c("extern int api_shared; int from_app = 1, api(void); int run(void) { return api() + api_shared; }", tagging),
  );
  const tagged = async (input: string) => {
    const linked = dir.path("libapp.so");
    await runTool("ld.lld", ["-shared", "--fatal-warnings", "--android-memtag-mode=sync", app, input, "-o", linked]);
    const listing = await runTool("llvm-readelf", ["--memtag", linked]);
    const addresses = [...listing.matchAll(/^ +(0x\w+): 0x\w+$/gm)].map(([, address]) => Number(address));
    const variables = (await symbolTable(linked)).filter(
      ({ type, value }) => type === "OBJECT" && addresses.includes(value),
    );
    return [...new Set(variables.map(({ name }) => name))].sort();
  };
  const expected = ["_ZL3own", "api_shared", "folded", "from_app", "hidden_shared"];
  expect(await tagged(library)).toEqual(expected);
  expect(await tagged((await merged(dir, [library], { keep })).output)).toEqual(expected);
});
