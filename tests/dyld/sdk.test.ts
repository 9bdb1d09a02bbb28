// The system's libraries, as the .tbd files of an SDK describe them to `deps` and to `--no-undefined`.
import { deps, merge } from "arweld";
import { afterAll, describe, expect, test } from "vitest";
import { arweld } from "../support/arweld-command.js";
import { dylibStub } from "../support/macho/dylib-stub.js";
import { appleTarget, MACOS_ARM64 } from "../support/macho/target.js";
import { UIKIT, writeSdk } from "../support/macho/xcode.js";
import { scratchDir } from "../support/scratch.js";
import { asm } from "../support/source.js";
import { flatten, linkImage, stubFor } from "./images.js";
import { KIT, KIT_STUBS, KIT_SYMBOLS } from "./stubs.js";

const dir = await scratchDir(MACOS_ARM64, afterAll);
const pointersTo = (symbols: readonly string[]) =>
  asm(`.data\n.p2align 3\n${symbols.map((name) => `.quad "${name}"`).join("\n")}`);
const importing = async (name: string, library: string, symbols: readonly string[], builder = dir) =>
  linkImage(builder, name, {
    id: `@rpath/${name}`,
    source: pointersTo(symbols),
    links: [await stubFor(dir, library, symbols)],
  });
const check = async (input: string, sdk: string | string[]) => (await deps({ inputs: [input], sdk })).slices[0];

async function sdkWith(name: string, files: Record<string, string | Uint8Array>) {
  for (const [path, contents] of Object.entries(files)) await dir.write(name + path, contents);
  return writeSdk(dir, name, "MacOSX", ["_puts"]);
}

const client = await importing("libclient.dylib", KIT, [...KIT_SYMBOLS, "_intel"]);
const withKit = (name: string, text: string | Uint8Array) => sdkWith(name, { [`${KIT}.tbd`]: text });

describe("a .tbd file", () => {
  const expectOnlyIntelMissing = async (sdk: string) =>
    expect(await check(client, sdk)).toMatchObject({
      findings: [{ symbol: "_intel", path: `${sdk}${KIT}.tbd` }],
      uncheckedImports: [],
    });

  test.each(Object.entries(KIT_STUBS))("of version %s exports what the linker finds in it", async (version, text) => {
    const sdk = await withKit(`v${version}`, text);
    await expectOnlyIntelMissing(sdk);
    // The linker allows no plain pointer to a thread-local.
    const recipe = {
      id: "/linked",
      source: pointersTo(KIT_SYMBOLS.filter((name) => name !== "_local")),
      links: [`${sdk}${KIT}.tbd`],
    };
    expect((await check(await linkImage(dir, "liblinked.dylib", recipe), sdk)).findings).toEqual([]);
  });

  test.each([4, 5] as const)("of version %s may be saved as Windows saves text", async (version) => {
    const text = `\ufeff${KIT_STUBS[version].replaceAll("\n", "\r\n")}`;
    await expectOnlyIntelMissing(
      await withKit(`windows${version}`, version === 4 ? text : Buffer.from(text, "utf16le")),
    );
  });

  test("for arm64e serves arm64, and one for another processor does not", async () => {
    await expectOnlyIntelMissing(await withKit("signed", KIT_STUBS[4].replaceAll("arm64", "arm64e")));
    const [finding] = (await check(client, await withKit("old", KIT_STUBS[4].replaceAll("arm64", "i386")))).findings;
    expect(finding.tried[0]).toEqual({ path: KIT, reason: "the SDK has it, but not for this arm64 slice" });
  });

  test.each([
    { text: KIT_STUBS[4].replace("[ No ]", "[ No"), line: ":11", reason: /^it is not valid YAML: / },
    { text: KIT_STUBS[4].replace(/install-name.*/, ""), reason: /^document 1 has no "install-name"$/ },
    {
      text: KIT_STUBS[3].replace("[ _intel ]", "_intel"),
      reason: /^"symbols" in entry 2 of "exports" in document 1 is not a list$/,
    },
    { text: KIT_STUBS[3].replace("1.10", "new"), reason: /is "new", which is no version$/ },
    { text: KIT_STUBS[5].replace("5,", "5"), line: ":3", reason: /^it is not valid JSON: / },
    { text: KIT_STUBS[4].replace("...", ""), reason: /^it has no line "..." to end it$/ },
    { text: "", reason: /^it describes no library$/ },
    {
      text: KIT_STUBS[5].replace("5,", "6,"),
      code: "unsupported-input",
      reason: /^it is in version 6 of the .tbd format/,
    },
  ])(
    "that is damaged is refused with place and cause: $reason",
    async ({ text, line = "", code = "malformed-input", reason }) => {
      const sdk = await withKit("damaged", text);
      await expect(check(client, sdk)).rejects.toMatchObject({
        code,
        place: `${sdk}${KIT}.tbd${line}`,
        reason: expect.stringMatching(reason),
      });
    },
  );
});

describe("deps with an SDK", () => {
  test("misses a system library that the SDK lacks, and cannot judge what one that it lacks would re-export", async () => {
    expect((await check(client, await sdkWith("bare", {}))).findings).toMatchObject([
      { kind: "missing-library", library: KIT },
    ]);
    const partial = await withKit("partial", KIT_STUBS[4].replace(/\n--- [^]*/, "\n...\n"));
    expect(await check(client, partial)).toMatchObject({ findings: [], uncheckedImports: { length: 2 } });
  });

  test("follows a symbol to the library that it has moved to", async () => {
    const old = "/usr/lib/swift/libswiftKit.dylib";
    const image = await importing("libold.dylib", old, ["_$s3Kit4openyyF", "_never"]);
    const sdk = await sdkWith("moved", {
      "/usr/lib/swift/libswiftKit.tbd": dylibStub(old, ["_stays"]),
      [`${KIT}.tbd`]: dylibStub(KIT, ["_$s3Kit4openyyF", `$ld$previous$${old}$$1$10.15$14.0$_$s3Kit4openyyF$`]),
    });
    expect((await check(image, sdk)).findings).toMatchObject([{ symbol: "_never" }]);
  });

  test("takes each platform's own, and Mac Catalyst's libraries from their folder", async () => {
    const [ios, mac] = [
      await writeSdk(dir, "ios", "iPhoneOS", ["_UIMain"]),
      await writeSdk(dir, "mac", "MacOSX", ["_UIMain"]),
    ];
    const catalyst = await importing(
      "libcatalyst.dylib",
      UIKIT,
      ["_UIMain"],
      dir.for(appleTarget("arm64-apple-ios15-macabi")),
    );
    const { findings, libraries, sdk } = await check(catalyst, [ios, mac]);
    expect({ findings, sdk, path: flatten(libraries)[0].path }).toEqual({
      findings: [],
      sdk: mac,
      path: `${mac}/System/iOSSupport${UIKIT}.tbd`,
    });
    await expect(check(catalyst, ios)).rejects.toMatchObject({ code: "missing-tool", place: "--sdk" });
  });
});

describe("--no-undefined with an SDK", async () => {
  const hidden = "/System/Library/PrivateFrameworks/Hidden.framework/Hidden";
  const inner = KIT_STUBS[4].slice(KIT_STUBS[4].indexOf("\n--- ") + 1);
  const sdk = await sdkWith("whole", {
    [`${KIT}.tbd`]: KIT_STUBS[4].replace(inner, "...\n"),
    "/System/Library/PrivateFrameworks/Inner.framework/Inner.tbd": inner,
    [`${hidden}.tbd`]: dylibStub(hidden, ["_private"]),
  });
  const needing = (name: string, symbols: string[]) => dir.library(name, pointersTo(symbols));
  const output = dir.path("libout.a");

  test("allows what any public library or the compiler supplies", async () => {
    const inputs = [await needing("libfine.a", [...KIT_SYMBOLS, "_puts", "___isPlatformVersionAtLeast"])];
    await expect(merge({ inputs, output, noUndefined: true })).rejects.toMatchObject({ code: "undefined-symbol" });
    expect((await merge({ inputs, output, noUndefined: true, sdk })).diagnostics).toEqual([]);
    // Only the library that re-exports it leads to this one.
    await merge({
      inputs: [await needing("libinner.a", ["_inner"])],
      output,
      noUndefined: true,
      sdk,
      prelink: true,
      allLoad: true,
    });
  });

  test("refuses what only a private framework or another processor has, unless it is allowed", async () => {
    const args = [
      "--no-undefined",
      "--sdk",
      sdk,
      "-o",
      output,
      await needing("libbad.a", ["_puts", "_intel", "_private"]),
    ];
    const { status, stderr } = await arweld(args);
    expect(status).toBe(1);
    expect(stderr).toContain(
      'libbad.a@bad.o: it needs "_intel", which neither an input nor the SDK defines (also missing: _private for libbad.a@bad.o).',
    );
    expect(await arweld([...args, "--allow-undefined", "^(intel|private)$"])).toMatchObject({ status: 0, stderr: "" });
  });
});
