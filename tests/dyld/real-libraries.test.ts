// `deps` on frameworks that Xcode built, and on arweld's own.
import { join } from "node:path";
import { deps, inspect, merge } from "arweld";
import { expect, test } from "vitest";
import { dylibStub } from "../support/macho/dylib-stub.js";
import { appleTarget, MACOS_ARM64, MACOS_X86_64 } from "../support/macho/target.js";
import { writeSdk } from "../support/macho/xcode.js";
import { widgetsXcframework } from "../support/real/dynamic-frameworks.js";
import { sodiumBuilds } from "../support/real/libsodium.js";
import { scratchDir } from "../support/scratch.js";
import { runTool } from "../support/tools.js";
import { flatten, linkImage } from "./images.js";

test("every slice of Xcode's images has the libraries, imports and exports that LLVM lists", async () => {
  const watch = join(await sodiumBuilds(), "libsodium-apple/watchos/lib/libsodium.dylib");
  const inputs = [await widgetsXcframework(), watch];
  const [checked, inspected] = [await deps({ inputs }), await inspect({ inputs })];
  expect(checked.slices).toHaveLength(12);
  expect(checked.diagnostics).toEqual([]);
  for (const [i, { path, architecture, libraries, findings, uncheckedImports }] of checked.slices.entries()) {
    const symbols = await runTool("llvm-nm", ["-m", "-g", `--arch=${architecture}`, path]);
    const imports = [...symbols.matchAll(/\(undefined\).* (\S+) \(from (\w+)\)/g)].map(
      ([, name, from]) => `${name} ${from}`,
    );
    const exports = symbols.match(/(?<=\(__\w+,\w+\) (?:weak )?external (?:\[.*\] )?)\S+$/gm);
    const used = await runTool("llvm-objdump", ["--macho", "--dylibs-used", `--arch=${architecture}`, path]);
    expect(findings).toEqual([]);
    expect(libraries.map(({ name }) => name)).toEqual(used.match(/(?<=^\t)\S+/gm)?.slice(1));
    expect(uncheckedImports.map(({ symbol, library }) => `${symbol} ${/\w+(?=[.\w]*$)/.exec(library)}`).sort()).toEqual(
      imports.sort(),
    );
    expect(inspected.slices[i].exports.map(({ symbol }) => symbol)).toEqual(exports?.sort());
  }
});

test("Xcode's framework passes with an SDK that has its imports, and fails for the one that is taken out", async () => {
  const dir = await scratchDir();
  const options = { inputs: [await widgetsXcframework()], architectures: ["ios"] };
  const [{ uncheckedImports, libraries }] = (await deps(options)).slices;
  const sdk = await writeSdk(dir, "sdk", "iPhoneOS", []);
  const findingsWithout = async (removed?: string) => {
    for (const { name } of libraries) {
      const symbols = uncheckedImports.filter(({ library, symbol }) => library === name && symbol !== removed);
      await dir.write(
        `sdk${name.replace(/\.dylib$/, "")}.tbd`,
        dylibStub(
          name,
          symbols.map(({ symbol }) => symbol),
        ),
      );
    }
    return (await deps({ ...options, sdk })).slices[0].findings;
  };
  expect(await findingsWithout()).toEqual([]);
  expect(await findingsWithout("_OBJC_CLASS_$_UILabel")).toMatchObject([
    { symbol: "_OBJC_CLASS_$_UILabel", library: expect.stringMatching(/UIKit$/) },
  ]);
});

test("arweld's own dynamic frameworks pass, alone and in a program", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const source =
    'int puts(const char *); int helper(void) { return puts("open"); } int sdk_open(void) { return helper(); }';
  const targets = [MACOS_ARM64, MACOS_X86_64, appleTarget("arm64-apple-ios15")];
  const inputs = await Promise.all(
    targets.map((target) => dir.for(target).library(`${target.triple}/libsdk.a`, source)),
  );
  const sdk = [await writeSdk(dir, "mac", "MacOSX", ["_puts"]), await writeSdk(dir, "ios", "iPhoneOS", ["_puts"])];
  const [bound, unbound] = [dir.path("Sdk.xcframework"), dir.path("Frameworks/Sdk.framework")];
  await dir.write("Frameworks/.keep", "");
  await merge({ inputs, output: bound, keep: ["^sdk_"], dynamic: true, sdk });
  await merge({ inputs: inputs.slice(0, 2), output: unbound, keep: ["^sdk_"], dynamic: true });

  const { slices, diagnostics } = await deps({ inputs: [bound, unbound], sdk });
  expect(slices).toMatchObject(Array(5).fill({ findings: [], uncheckedImports: [] }));
  expect(diagnostics).toEqual([]);

  const app = await linkImage(dir, "app", {
    source: "int sdk_open(void); int main(void) { return sdk_open(); }",
    links: [join(unbound, "Sdk")],
    runPaths: ["@executable_path/Frameworks"],
  });
  const [loaded] = (await deps({ inputs: [app], sdk })).slices;
  expect(loaded).toMatchObject({ findings: [], uncheckedImports: [] });
  expect(flatten(loaded.libraries)).toMatchObject([{ path: join(unbound, "Versions/A/Sdk") }]);
});
