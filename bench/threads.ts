// What the worker pool is worth.
import { dirname } from "node:path";
import { run } from "../tests/support/command.js";
import { skiaLibraries } from "../tests/support/real/skia.js";
import { arweld } from "./measure.js";
import { llvmLibraries, type Workspace } from "./workspace.js";

export async function threads(dir: Workspace): Promise<void> {
  const bundles = (await skiaLibraries()).map((path) => dirname(dirname(path)));
  for (const [title, name, args] of [
    ["All of LLVM, -k '^LLVM'", "libllvm.a", ["-k", "^LLVM", ...(await llvmLibraries())]],
    [
      "Skia's xcframeworks, -k '^_?_ZNK?8SkCanvas' --all-load",
      "Skia.xcframework",
      ["--all-load", "-k", "^_?_ZNK?8SkCanvas", ...bundles],
    ],
  ] as const) {
    const outputs = await Promise.all(
      [1, 2].map(async (jobs) => `${dirname(await dir.write(`${jobs}/empty`, ""))}/${name}`),
    );
    const contenders = outputs.map((output, i) =>
      arweld(`--jobs ${i + 1}`, output, ["-v", "--jobs", String(i + 1), ...args]),
    );
    for (const { name, stderr } of dir.race(title, 3, contenders))
      console.log(`  ${name}: ${/time: (.*)/.exec(stderr)?.[1]}`);
    await run("diff", ["--recursive", "--brief", ...outputs]);
  }
}
