// One wrong length puts the decoder out of step for the rest of a function.
import { expect, test } from "vitest";
import { X86Instruction } from "../../src/initializers/code/x86-instruction.js";
import { skiaAndroidLibraries } from "../support/real/skia-android.js";
import { scratchDir } from "../support/scratch.js";
import { runTool } from "../support/tools.js";

test("every instruction of Skia's x86-64 vector code and parsers has the length that llvm-objdump gives it", async () => {
  const dir = await scratchDir();
  const library = (await skiaAndroidLibraries("x86_64")).find((path) => path.endsWith("libskia.a"))!;
  const members = (await runTool("llvm-ar", ["t", library]))
    .split("\n")
    .filter((name) => /opts|Transform|Parser/i.test(name));
  await runTool("llvm-ar", ["x", library, ...members], { cwd: dir.root });
  const listing = await runTool("llvm-objdump", ["-d", "--no-leading-addr", ...members], { cwd: dir.root });
  // llvm-objdump gives a `lock` prefix a line of its own.
  const lines = new Set([...listing.matchAll(/^ ?((?:[0-9a-f]{2} )+) *\t(?!lock|<)/gm)].map(([, hex]) => hex));
  const instruction = new X86Instruction();
  const wrong = [...lines].filter((hex) => {
    const bytes = Buffer.from(hex.replaceAll(" ", ""), "hex");
    instruction.decode(bytes, 0);
    return instruction.end !== bytes.length;
  });
  expect(lines.size).toBeGreaterThan(10_000);
  expect(wrong).toEqual([]);
});
